// Ambula is an open platform for walking rehabilitation after stroke. It is not
// a certified medical device. Run `ambula --help` for its commands.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/ambula-rehab/ambula/cmd/ambula/internal/command"
	"github.com/ambula-rehab/ambula/internal/cli"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	// The first signal ends the work in order. A second one kills.
	context.AfterFunc(ctx, stop)
	os.Exit(cli.Run(ctx, command.Root(), os.Args[1:]))
}
