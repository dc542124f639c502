package analyse

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/analysis/batch"
	"github.com/ambula-rehab/ambula/internal/cli"
)

// A terminal gets this many of each; files.csv has them all.
const (
	printedMetrics  = 6
	printedFindings = 2
)

// printed is what --json prints of one run.
type printed struct {
	analysis.Summary
	JobID  string `json:"job_id,omitempty"`
	Report string `json:"report,omitempty"`
	Model  string `json:"model,omitempty"`
}

// printedMany is what --json prints of many.
type printedMany struct {
	*batch.Summary
	Report string `json:"report"`
}

// Deliver saves an outcome in a folder that has been made, and prints it. job may be empty.
func Deliver(cmd *cobra.Command, out *cli.Out, outcome *analysis.Outcome, job string, asJSON bool) error {
	if err := save(out, outcome.Files); err != nil {
		return err
	}
	p := printed{Summary: outcome.Summary, JobID: job, Report: out.Path(analysis.ReportFile)}
	if outcome.File(analysis.ModelFile) != nil {
		p.Model = out.Path(analysis.ModelFile)
	}
	return p.print(cmd, asJSON)
}

func (p printed) print(cmd *cobra.Command, asJSON bool) error {
	cli.Warn(cmd.ErrOrStderr(), p.Warnings...)
	if asJSON {
		return cli.PrintJSON(cmd.OutOrStdout(), p)
	}
	var rows [][]string
	if p.Simulated {
		rows = append(rows, []string{"Input", "simulated"})
	}
	for _, f := range p.Findings {
		rows = append(rows, []string{f.Label, f.Text})
	}
	for _, l := range p.Labels {
		rows = append(rows, []string{l.Label, strings.TrimSpace(analysis.Show(p.Metrics[l.Name]) + " " + l.Unit)})
	}
	for _, row := range [][]string{{"Job", p.JobID}, {"Model", p.Model}, {"Report", p.Report}} {
		if row[1] != "" {
			rows = append(rows, row)
		}
	}
	return cli.PrintTable(cmd.OutOrStdout(), rows)
}

func (c *call) printMany(cmd *cobra.Command, s *batch.Summary) error {
	cli.Warn(cmd.ErrOrStderr(), s.Warnings...)
	w, report := cmd.OutOrStdout(), c.out.Path(analysis.ReportFile)
	if c.asJSON {
		return cli.PrintJSON(w, printedMany{s, report})
	}
	for _, rows := range [][][]string{runRows(s), comparisonRows(s.Comparisons)} {
		if len(rows) == 1 {
			continue
		}
		if err := cli.PrintTable(w, rows); err != nil {
			return err
		}
		fmt.Fprintln(w)
	}
	rows := [][]string{{"Table", c.out.Path(batch.RunsFile)}, {"Report", report}}
	if s.Simulated {
		rows = slices.Insert(rows, 0, []string{"Input", "simulated, in part or whole"})
	}
	return cli.PrintTable(w, rows)
}

func runRows(s *batch.Summary) [][]string {
	rows := make([][]string, len(s.Runs)+1)
	column := func(name string, cell func(batch.Run) string) {
		if !slices.ContainsFunc(s.Runs, func(r batch.Run) bool { return cell(r) != "" }) {
			return
		}
		rows[0] = append(rows[0], name)
		for i, r := range s.Runs {
			rows[i+1] = append(rows[i+1], cmp.Or(cell(r), "–"))
		}
	}
	column("file", func(r batch.Run) string { return r.File })
	column("group", func(r batch.Run) string { return r.Group })
	column("person", func(r batch.Run) string { return r.Person })
	findings := batch.FindingsOf(s.Runs)
	for _, f := range findings[:min(len(findings), printedFindings)] {
		column(f.Name, func(r batch.Run) string { return r.Finding(f.Name) })
	}
	for _, l := range s.Shown[:min(len(s.Shown), printedMetrics)] {
		column(l.Name, func(r batch.Run) string { return analysis.Show(r.Value(l.Name)) })
	}
	return rows
}

func comparisonRows(comparisons []batch.Comparison) [][]string {
	show := func(n batch.Number) string { return analysis.Show(float64(n)) }
	rows := [][]string{{"metric", "test", "groups", "people", "difference (95% interval)", "effect size", "p", "p (Holm)"}}
	for _, c := range comparisons {
		groups, difference, effect := c.Group+" − "+c.Against, show(c.Difference.Value), "r "+show(c.RankBiserial)
		if !math.IsNaN(float64(c.Difference.Low)) {
			difference += fmt.Sprintf(" (%s to %s)", show(c.Difference.Low), show(c.Difference.High))
		}
		switch c.Test {
		case batch.ANOVA:
			groups, effect = "all", "η² "+show(c.EtaSquared)
		case batch.Tukey:
			effect = "g " + show(c.HedgesG.Value)
		}
		rows = append(rows, []string{c.Metric, c.Test.String(), groups, strconv.Itoa(c.People), difference, effect, show(c.P), show(c.PHolm)})
	}
	return rows
}
