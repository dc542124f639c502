package analyse

import (
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/cli"
)

// printed is what --json prints.
type printed struct {
	analysis.Summary
	Report string `json:"report,omitempty"`
	Model  string `json:"model,omitempty"`
}

func (c *call) run(cmd *cobra.Command, args []string) (err error) {
	requests := make([]analysis.Request, 1)
	if !c.isExample {
		if requests, err = c.requests(args); err != nil {
			return err
		}
	}
	if len(requests) > 1 {
		return cli.Wrong(errors.New("give one file"))
	}
	if err := c.out.Make(c.descriptor.Name); err != nil {
		return err
	}
	defer c.out.RemoveIfEmpty()
	if c.isExample {
		if requests[0], err = c.example(cmd.Context(), args, c.out.Path("example")); err != nil {
			return err
		}
	}
	outcome, err := c.runHere(cmd, requests[0])
	if err != nil {
		return err
	}
	if err := save(&c.out, outcome); err != nil {
		return err
	}
	return c.print(cmd, printed{Summary: outcome.Summary, Report: c.out.Path(analysis.ReportFile)})
}

// runHere returns at once on Ctrl-C, whatever the analysis is doing.
func (c *call) runHere(cmd *cobra.Command, request analysis.Request) (outcome *analysis.Outcome, err error) {
	progress := cli.NewProgress(cmd.ErrOrStderr())
	defer progress.Clear()
	request.Progress = progress.Show
	type ended struct {
		outcome *analysis.Outcome
		err     error
	}
	done := make(chan ended, 1)
	go func() {
		outcome, err := c.descriptor.Run(cmd.Context(), request)
		done <- ended{outcome, err}
	}()
	select {
	case e := <-done:
		if !errors.Is(e.err, context.Canceled) {
			return e.outcome, e.err
		}
	case <-cmd.Context().Done():
	}
	return nil, errors.New("interrupted")
}

func save(out *cli.Out, outcome *analysis.Outcome) error {
	for _, f := range outcome.Files {
		if err := out.Write(f.Name, content(f.Content)); err != nil {
			return err
		}
	}
	return nil
}

func content(bytes []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(bytes)
		return err
	}
}

func (c *call) print(cmd *cobra.Command, p printed) error {
	cli.Warn(cmd.ErrOrStderr(), p.Warnings...)
	if c.asJSON {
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
		value := analysis.Show(p.Metrics[l.Name])
		if l.Unit != "" {
			value += " " + l.Unit
		}
		rows = append(rows, []string{l.Label, value})
	}
	for _, row := range [][]string{{"Model", p.Model}, {"Report", p.Report}} {
		if row[1] != "" {
			rows = append(rows, row)
		}
	}
	return cli.PrintTable(cmd.OutOrStdout(), rows)
}
