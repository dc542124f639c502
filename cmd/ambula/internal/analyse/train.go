package analyse

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/format/model"
)

type trainingFlags struct {
	model, data string
	report      cli.Out
}

func (f *trainingFlags) add(flags *pflag.FlagSet) {
	flags.StringVar(&f.model, "out", "", "the model's `file` (default: NAME.model in a new folder in ambula-out, with the report)")
	flags.StringVar(&f.report.Dir, "report", "", "`folder` for the training's report, figures and tables")
	flags.StringVar(&f.data, "data", filepath.Join(os.TempDir(), fmt.Sprintf("ambula-checkpoints-%d", os.Getuid())), "`folder` for checkpoints, from which the same command resumes")
}

func (c *call) train(cmd *cobra.Command, args []string) error {
	request := c.requestFor(args...)
	if len(args) > 1 && !c.descriptor.Inputs[0].Many {
		return cli.Wrong(errors.New("a training takes one index, which lists all its files"))
	} else if err := c.check(request); err != nil {
		return err
	}
	p, err := c.open(cmd)
	if err != nil {
		return err
	}
	defer p.close()
	f := &c.training
	if f.model == "" || f.report.Dir != "" {
		if err := f.report.Make("train-" + c.descriptor.Name); err != nil {
			return err
		}
		defer f.report.RemoveIfEmpty()
	}
	if c.isExample {
		var remove func()
		if request, remove, err = c.trainingExample(cmd); err != nil {
			return err
		}
		defer remove()
	}
	if s, isServer := p.(*server); isServer && s.isDetached {
		return c.detach(cmd, s, request)
	}
	return c.trainModel(cmd, p, request)
}

// trainingExample keeps the simulated inputs if there is a report to keep them with.
func (c *call) trainingExample(cmd *cobra.Command) (r analysis.Request, remove func(), err error) {
	if report := &c.training.report; report.Dir != "" {
		if r, err = c.example(cmd, report.Path(exampleFolder)); err == nil {
			c.showExample(cmd, r)
		}
		return r, func() {}, err
	}
	scratch, err := os.MkdirTemp("", "ambula-")
	if err != nil {
		return r, nil, err
	}
	remove = func() { _ = os.RemoveAll(scratch) } // it is only temporary
	if r, err = c.example(cmd, scratch); err != nil {
		remove()
	}
	return r, remove, err
}

func (c *call) trainModel(cmd *cobra.Command, p place, request analysis.Request) error {
	f := &c.training
	if f.model == "" {
		f.model = f.report.Path(c.descriptor.Name + ".model")
	}
	if info, err := os.Stat(f.model); err == nil && info.IsDir() {
		return cli.Wrong(fmt.Errorf("--out %s is a folder; name the model's file", f.model))
	} else if err == nil && info.Size() > 0 && !model.Is(f.model) {
		return cli.Wrong(fmt.Errorf("--out %s would replace a file that is not a model; name another", f.model))
	}
	beside := cli.Out{Dir: filepath.Dir(f.model)}
	if err := beside.Make(""); err != nil {
		return err
	}
	request.CheckpointDir = f.data
	outcome, job, err := runWithBar(cmd, p, request)
	if errors.Is(err, errInterrupted) && !c.server.isUsed() {
		return fmt.Errorf("%w; the same command resumes from the last checkpoint, if there is one in %s", err, f.data)
	} else if err != nil {
		return err
	}
	if err := beside.Write(filepath.Base(f.model), content(outcome.File(analysis.ModelFile))); err != nil {
		return err
	}
	done := printed{Summary: outcome.Summary, JobID: job, Model: f.model}
	if f.report.Dir != "" {
		if err := save(&f.report, slices.DeleteFunc(outcome.Files, func(o analysis.Output) bool { return o.Name == analysis.ModelFile })); err != nil {
			return err
		}
		done.Report = f.report.Path(analysis.ReportFile)
	}
	return done.print(cmd, c.asJSON)
}
