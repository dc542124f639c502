// Package analyse makes the commands score, image and train from the descriptors of the analyses.
package analyse

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/catalogue"
	"github.com/ambula-rehab/ambula/internal/cli"
)

// Commands returns a command for each family, with one under it for each analysis.
func Commands() []*cobra.Command {
	return []*cobra.Command{
		family(analysis.Score, "Analyse recorded signals", "  ambula score gait walk.csv\n  ambula score gait --example\n  ambula score gait --groups study.csv\n  ambula score gait walk.csv --server "+DefaultServer),
		family(analysis.Image, "Analyse images", "  ambula image organ ct-folder --point 380,300,60\n  ambula image organ --example"),
		family(analysis.Train, "Train a model for an analysis", "  ambula train brain-tumour index.csv --out tumour.model"),
	}
}

type listing struct {
	Analyses []listed `json:"analyses"`
}

type listed struct {
	Name    string `json:"name"`
	Summary string `json:"summary"`
	Version int    `json:"version"`
}

func family(f analysis.Family, short, example string) *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use: string(f), Short: short, Long: short + ". With no name, lists the analyses.", Example: example,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				_, err := catalogue.Find(f, args[0])
				return cli.Wrong(err)
			}
			var (
				all  listing
				rows [][]string
			)
			for _, d := range catalogue.Of(f) {
				all.Analyses, rows = append(all.Analyses, listed{d.Name, d.Summary, d.Version}), append(rows, []string{d.Name, d.Summary})
			}
			if asJSON {
				return cli.PrintJSON(cmd.OutOrStdout(), all)
			}
			defer fmt.Fprintf(cmd.ErrOrStderr(), "\nTry one on simulated input with `%s NAME --example`.\n", cmd.CommandPath())
			return cli.PrintTable(cmd.OutOrStdout(), rows)
		},
		Args: cobra.ArbitraryArgs,
		// A misspelt name is the fault to report, not the flags that go with it.
		FParseErrWhitelist: cobra.FParseErrWhitelist{UnknownFlags: true},
	}
	cli.AddJSONFlag(cmd.Flags(), &asJSON)
	for _, d := range catalogue.Of(f) {
		cmd.AddCommand(command(d))
	}
	return cmd
}

func command(d *analysis.Descriptor) *cobra.Command {
	c := &call{descriptor: d}
	long := []string{fmt.Sprintf("%s.\n\nFILE is %s.", d.Summary, d.Inputs[0].Help)}
	for _, citation := range d.Citations {
		long = append(long, "After "+strings.TrimSuffix(citation, ".")+".")
	}
	cmd := &cobra.Command{
		Use: strings.TrimPrefix(d.Usage(), "ambula "+string(d.Family)+" "), Short: d.Summary,
		Long:    strings.Join(long, "\n") + "\nThe method and its limits are in docs/analyses/" + d.Name + ".md.",
		Example: fmt.Sprintf("  %s\n  ambula %s --example", d.Usage(), d.Command()),
		RunE:    c.run,
	}
	c.addFlags(cmd)
	if d.Family == analysis.Train {
		cmd.RunE = c.train
	} else {
		cmd.Example += fmt.Sprintf("\n  ambula %s --groups study.csv", d.Command())
	}
	return cmd
}
