package cli

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const (
	// A flag that is wider than this has its help on the next line.
	widestFlag = 30
	// On a terminal narrower than this, wrapping would leave a word to a line.
	narrowestWrapped = 60
)

func init() { cobra.AddTemplateFunc("flagsHelp", flagsHelp) }

// setHelp gives every command under root the same way to list its flags.
func setHelp(root *cobra.Command) {
	root.SetUsageTemplate(strings.Replace(root.UsageTemplate(), ".LocalFlags.FlagUsages", "flagsHelp .", 1))
	root.SetHelpCommand(&cobra.Command{
		Use: "help [COMMAND…]", Short: "Print a command's help", Example: "  " + root.Name() + " help score gait",
		ValidArgsFunction: func(_ *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
			cmd, _, _ := root.Find(args) // the nearest serves
			return Words(subcommands(cmd)...)(cmd, nil, typed)
		},
		RunE: func(_ *cobra.Command, args []string) error {
			cmd, rest, _ := root.Find(args) // what is left tells of a wrong name
			if err := TakesCommand(cmd, rest); err != nil {
				return Wrong(err)
			}
			cmd.InitDefaultHelpFlag()
			return cmd.Help()
		},
	})
	// While cobra makes the usage, a command's output is a buffer, which has no width.
	plain := root.HelpFunc()
	root.SetHelpFunc(func(cmd *cobra.Command, args []string) {
		var help strings.Builder
		out := cmd.OutOrStdout()
		cmd.SetOut(&help)
		plain(cmd, args)
		cmd.SetOut(out)
		printWrapped(out, help.String(), TerminalWidth(out))
	})
}

// valueName is what help calls a flag's value: its choices, or else a word in capitals.
func valueName(f *pflag.Flag) string {
	name, _ := pflag.UnquoteUsage(f)
	switch {
	case strings.Contains(name, "|"):
		return name
	case slices.Contains([]string{"float", "int", "uint", "number", "count"}, name):
		return "N"
	default:
		return strings.ToUpper(name)
	}
}

func flagsHelp(cmd *cobra.Command) string {
	var help strings.Builder
	cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
		if f.Hidden {
			return
		}
		_, usage := pflag.UnquoteUsage(f)
		if !slices.Contains([]string{"", "0", "0s", "false", "[]"}, f.DefValue) {
			usage += " (default " + strings.Trim(f.DefValue, "[]") + ")"
		}
		for _, name := range f.Annotations[environmentKey] {
			usage += " [$" + name + "]"
		}
		flag := "--" + f.Name + " " + valueName(f)
		if utf8.RuneCountInString(flag) > widestFlag {
			fmt.Fprintf(&help, "  %s\n", flag)
			flag = ""
		}
		fmt.Fprintf(&help, "  %-*s  %s\n", widestFlag, flag, usage)
	})
	return help.String()
}

// printWrapped breaks lines between words. What follows a column's gap stays in its column.
func printWrapped(w io.Writer, text string, width int) {
	for line := range strings.Lines(text) {
		rest := []rune(strings.TrimSuffix(line, "\n"))
		indent := 0
		if gap := strings.LastIndex(line, "  "); gap >= 0 {
			indent = utf8.RuneCountInString(line[:gap]) + 2
		}
		// An example has to stay whole, for pasting.
		isExample := strings.HasPrefix(line, "  ambula ") || strings.HasSuffix(line, "\\\n") || indent > 0 && indent <= 4
		for width >= narrowestWrapped && !isExample && len(rest) > width {
			end := width
			for end > indent && rest[end] != ' ' {
				end--
			}
			if end <= indent {
				break
			}
			fmt.Fprintln(w, string(rest[:end]))
			rest = append([]rune(strings.Repeat(" ", indent)), rest[end+1:]...)
		}
		fmt.Fprintln(w, string(rest))
	}
}
