package analyse

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/cli"
)

func (c *call) run(cmd *cobra.Command, args []string) (err error) {
	if sessions := c.server.sessions; len(sessions) > 0 {
		if len(args) > 0 {
			return cli.Wrong(errors.New("--session takes the place of FILE; give one or the other"))
		}
		args = sessions
	} else if args, err = expand(c.descriptor.Inputs[0].Kind, args); err != nil {
		return err
	}
	if c.groups.isUsed() || len(args) > 1 && !c.descriptor.Inputs[0].Many && !c.isExample {
		return c.runMany(cmd, args)
	}
	if len(c.groups.metrics) > 0 {
		return cli.Wrong(errors.New("--compare is for many files; add --groups or --group"))
	}
	request := c.requestFor(args...)
	if err := c.check(request); err != nil {
		return err
	}
	p, err := c.open(cmd)
	if err != nil {
		return err
	}
	defer p.close()
	if err := c.out.Make(c.descriptor.Name); err != nil {
		return err
	}
	defer c.out.RemoveIfEmpty()
	if c.isExample {
		if request, err = c.example(cmd, c.out.Path(exampleFolder)); err != nil {
			return err
		}
		c.showExample(cmd, request)
	}
	if s, isServer := p.(*server); isServer && s.isDetached {
		return c.detach(cmd, s, request)
	}
	outcome, job, err := runWithBar(cmd, p, request)
	if err != nil {
		return err
	}
	return Deliver(cmd, &c.out, outcome, job, c.asJSON)
}

func runWithBar(cmd *cobra.Command, p place, request analysis.Request) (outcome *analysis.Outcome, job string, err error) {
	progress := cli.NewProgress(cmd.ErrOrStderr())
	defer progress.Clear()
	request.Progress = progress.Show
	return p.run(cmd.Context(), request)
}

func save(out *cli.Out, files []analysis.Output) error {
	for _, f := range files {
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
