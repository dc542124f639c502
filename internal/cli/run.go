// Package cli is what ambula's commands share: exit statuses, settings from the
// environment, and ways to print. Results go to standard output, and all else
// to standard error.
package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
)

// Exit statuses.
const (
	Done      = 0
	Failed    = 1
	WrongCall = 2
)

type wrongCall struct{ error }

func (w wrongCall) Unwrap() error { return w.error }

// Wrong marks an error, if there is one, as a fault of the call and not of the work.
func Wrong(err error) error {
	if err == nil {
		return nil
	}
	return wrongCall{err}
}

// Run runs a command line, prints its error, and returns the exit status.
func Run(ctx context.Context, root *cobra.Command, args []string) int {
	root.SilenceErrors, root.SilenceUsage = true, true
	root.SetFlagErrorFunc(explainFlag)
	setHelp(root)
	hasBegun := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := errors.Join(applyEnvironment(cmd.Flags()), cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		hasBegun = err == nil
		return err
	}
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return Done
	}
	fmt.Fprintf(root.ErrOrStderr(), "ambula: %s\n", Printable(strings.TrimSpace(err.Error())))
	if _, isWrong := errors.AsType[wrongCall](err); hasBegun && !isWrong {
		return Failed
	}
	fmt.Fprintf(root.ErrOrStderr(), "See `%s --help`.\n", cmd.CommandPath())
	return WrongCall
}
