//go:build unix

package command

import (
	"bufio"
	"context"
	"io"
	"log/slog"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/services/stimulator"
)

func runDevices(ctx context.Context, stdout, stderr io.Writer, args ...string) int {
	root := Root()
	root.SetOut(stdout)
	root.SetErr(stderr)
	return cli.Run(ctx, root, append([]string{"devices"}, args...))
}

func TestDevices(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	hint, emulatorErr := io.Pipe()
	emulated := make(chan int, 1)
	go func() {
		defer emulatorErr.Close()
		emulated <- runDevices(ctx, io.Discard, emulatorErr, "emulate", "RehaMove3")
	}()
	var device string
	for lines := bufio.NewScanner(hint); device == "" && lines.Scan(); {
		_, device, _ = strings.Cut(lines.Text(), "--device ")
	}
	h, err := host.Start(host.Config{
		DataDir: t.TempDir(), GRPCAddr: host.AnyLoopbackPort, HTTPAddr: host.AnyLoopbackPort, NATSListen: host.AnyLoopbackPort, Log: slog.New(slog.DiscardHandler),
	}, stimulator.Config{Devices: []string{"room-1=" + device}}.Run)
	if err != nil {
		t.Fatal(err)
	}
	defer h.Close()

	for _, tc := range []struct {
		args   []string
		status int
		want   string
	}{
		{[]string{"--json"}, cli.Done, `"ports": [`},
		{[]string{"test", device}, cli.Done, "never met real hardware"},
		{[]string{"test", device, "--json"}, cli.Done, "battery 100%"},
		{[]string{"test", "p24:" + t.TempDir() + "/none"}, cli.Failed, "no such port"},
		{[]string{"test", "p24"}, cli.WrongCall, "name its serial port"},
		{[]string{"emulate", "motimove", "--fault", "code=28"}, cli.WrongCall, "it plays mute"},
		{[]string{"status", "--server", h.GRPCAddr}, cli.Done, "room-1  rehamove3  disarmed"},
		{[]string{"status", "--server", h.GRPCAddr, "--json"}, cli.Done, `"state": "disarmed"`},
	} {
		var out strings.Builder
		if status := runDevices(t.Context(), &out, &out, tc.args...); status != tc.status || !strings.Contains(out.String(), tc.want) {
			t.Errorf("devices %v gives status %d and\n%s", tc.args, status, &out)
		}
	}
	if interrupt(); <-emulated != cli.Done {
		t.Error("the emulator did not end in order")
	}
}
