package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
)

// Group returns a command that only holds others. Without it, cobra answers an
// unknown subcommand with the help and a status of 0.
func Group(use, short, example string, commands ...*cobra.Command) *cobra.Command {
	group := &cobra.Command{
		Use: use, Short: short, Example: example, Args: TakesCommand,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	group.AddCommand(commands...)
	return group
}

// TakesCommand is for a command that holds others: any argument is a wrong name of one.
func TakesCommand(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	return fmt.Errorf("there is no command `%s %s`%s", cmd.CommandPath(), args[0], suggest("", args[0], subcommands(cmd)))
}

func subcommands(cmd *cobra.Command) (names []string) {
	for _, sub := range cmd.Commands() {
		if sub.IsAvailableCommand() {
			names = append(names, sub.Name())
		}
	}
	return names
}

// Takes accepts the arguments named, and names the one that is missing. The
// last may be written [NAME], which can be left out, or NAME…, which can be repeated.
func Takes(names ...string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		switch {
		case len(args) < len(names) && !strings.HasPrefix(names[len(args)], "["):
			return fmt.Errorf("%s is missing", strings.TrimSuffix(names[len(args)], "…"))
		case len(args) > len(names) && !strings.HasSuffix(strings.Join(names, " "), "…"):
			return fmt.Errorf("%q is one argument too many", args[len(names)])
		}
		return nil
	}
}
