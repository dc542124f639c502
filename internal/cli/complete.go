package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// Words completes to one of some words. One that ends in ":" or "=" is only a beginning, and gets no space.
func Words(words ...string) cobra.CompletionFunc {
	return func(_ *cobra.Command, _ []string, typed string) (fitting []string, directive cobra.ShellCompDirective) {
		directive = cobra.ShellCompDirectiveNoFileComp
		for _, word := range words {
			if !strings.HasPrefix(word, typed) {
				continue
			}
			if fitting = append(fitting, word); strings.HasSuffix(word, ":") || strings.HasSuffix(word, "=") {
				directive |= cobra.ShellCompDirectiveNoSpace
			}
		}
		return fitting, directive
	}
}

// Complete makes each argument and flag under cmd complete to what its help calls
// it: a file, a folder, one of a|b|c, or else nothing. special may know better, or return nil.
func Complete(cmd *cobra.Command, special func(*pflag.Flag) cobra.CompletionFunc) {
	if cmd.ValidArgsFunction == nil && cmd.ValidArgs == nil {
		_, arguments, _ := strings.Cut(cmd.Use, " ")
		cmd.ValidArgsFunction = byName(strings.Split(arguments, " ")[0])
	}
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		complete := special(f)
		if complete == nil {
			complete = byName(valueName(f))
		}
		if f.NoOptDefVal == "" {
			_ = cmd.RegisterFlagCompletionFunc(f.Name, complete) // one that it has already stays
		}
	})
	for _, sub := range cmd.Commands() {
		Complete(sub, special)
	}
}

func byName(name string) cobra.CompletionFunc {
	has := func(words ...string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(name, word) })
	}
	switch {
	case has("|"):
		return Words(strings.Split(name, "|")...)
	case has("FOLDER"):
		return cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)
	case has("FILE", "TABLE", "INDEX", "MODEL"):
		return cobra.FixedCompletions(nil, cobra.ShellCompDirectiveDefault)
	default:
		return cobra.NoFileCompletions
	}
}
