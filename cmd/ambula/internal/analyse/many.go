package analyse

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"sync"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/sync/errgroup"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/analysis/batch"
	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/format/input"
)

type groupFlags struct {
	table             string
	patterns, metrics []string
}

func (f *groupFlags) add(flags *pflag.FlagSet) {
	flags.StringVar(&f.table, "groups", "", "compare the groups of a `TABLE` with the columns file, group and, for pairing, person")
	flags.StringArrayVar(&f.patterns, "group", nil, "a group to compare, as `NAME=PATTERN`; may be repeated")
	flags.StringSliceVar(&f.metrics, "compare", nil, "the `METRICS` to compare and draw, with commas, or "+batch.All+" (default: the headline ones)")
}

func (f *groupFlags) isUsed() bool { return f.table != "" || len(f.patterns) > 0 }

func (c *call) plan(cmd *cobra.Command, args []string) (runs []batch.Run, err error) {
	f := &c.groups
	switch {
	case f.table != "" && len(f.patterns) > 0:
		return nil, cli.Wrong(errors.New("--groups and --group both name the groups; leave one out"))
	case f.isUsed() && (len(c.server.sessions) > 0 || c.server.isDetached || c.isExample):
		return nil, cli.Wrong(errors.New("groups are made of your own files, and compared when all are done; leave out --session, --detach and --example"))
	case f.table != "":
		var warnings []string
		if runs, warnings, err = batch.FromTable(c.descriptor, f.table, args); err != nil {
			return nil, err
		}
		cli.Warn(cmd.ErrOrStderr(), warnings...)
	case len(f.patterns) > 0:
		runs, err = batch.FromPatterns(f.patterns, args)
	default:
		runs, err = batch.Files(args)
	}
	// A flag that is wrong is wrong for every file, while a table may fill one in for some.
	if i := slices.IndexFunc(runs, func(r batch.Run) bool { return r.Error == "" }); err == nil && i >= 0 {
		_, err = c.descriptor.Check(c.requestOf(runs[i]))
	}
	return runs, cli.Wrong(errors.Join(err, batch.CheckMetrics(c.descriptor, f.metrics)))
}

// requestOf lets what a table says of a file win over the flags.
func (c *call) requestOf(run batch.Run) analysis.Request {
	r := c.requestFor(run.File)
	r.Files = slices.DeleteFunc(r.Files, func(f analysis.File) bool {
		return slices.ContainsFunc(run.Others, func(own analysis.File) bool { return own.Input == f.Input })
	})
	r.Files, r.Settings = append(r.Files, run.Others...), slices.Concat(r.Settings, run.Settings)
	return r
}

func (c *call) runMany(cmd *cobra.Command, args []string) error {
	runs, err := c.plan(cmd, args)
	if err != nil {
		return err
	}
	p, err := c.open(cmd)
	if err != nil {
		return err
	}
	defer p.close()
	if s, isServer := p.(*server); isServer && s.isDetached {
		var requests []analysis.Request
		for _, run := range runs {
			requests = append(requests, c.requestOf(run))
		}
		return c.detach(cmd, s, requests...)
	}
	if err := c.out.Make(c.descriptor.Name); err != nil {
		return err
	}
	defer c.out.RemoveIfEmpty()
	progress := cli.NewProgress(cmd.ErrOrStderr())
	c.runEach(cmd.Context(), p, runs, progress)
	progress.Clear()

	summary, files, err := batch.Summarise(c.descriptor, runs, c.groups.metrics)
	if err == nil {
		err = save(&c.out, files)
	}
	if err == nil {
		err = c.printMany(cmd, summary)
	}
	if err == nil && summary.Failed() > 0 {
		return fmt.Errorf("%d of the %d files gave no result; the warnings say why", summary.Failed(), len(runs))
	}
	return err
}

// runEach saves each outcome as it comes, and fills in its run. No failure, nor Ctrl-C, loses another's.
func (c *call) runEach(ctx context.Context, p place, runs []batch.Run, progress *cli.Progress) {
	var (
		running errgroup.Group
		mu      sync.Mutex // guards shares and sum
		shares  = make([]float64, len(runs))
		sum     float64
	)
	running.SetLimit(p.width())
	for i := range runs {
		run, request := &runs[i], c.requestOf(runs[i])
		request.Progress = func(share float64, stage string) {
			mu.Lock()
			defer mu.Unlock()
			sum, shares[i] = sum+max(share-shares[i], 0), max(share, shares[i])
			progress.Show(sum/float64(len(runs)), fmt.Sprintf("file %d of %d: %s", i+1, len(runs), stage))
		}
		stem, _ := input.SplitName(run.File)
		folder := fmt.Sprintf("%0*d-%s", len(strconv.Itoa(len(runs))), i+1, analysis.Key(stem))
		running.Go(func() error {
			if run.Error == "" {
				if summary, err := c.runInto(ctx, p, request, folder); err != nil {
					run.Error = err.Error()
				} else {
					run.Summary, run.Folder = summary, folder
				}
			}
			request.Progress(1, "done")
			return nil
		})
	}
	_ = running.Wait() // each run keeps its own error
}

func (c *call) runInto(ctx context.Context, p place, request analysis.Request, folder string) (*analysis.Summary, error) {
	if ctx.Err() != nil {
		return nil, errInterrupted
	}
	outcome, _, err := p.run(ctx, request)
	if err != nil {
		return nil, err
	}
	// A copy, so that the files' content is not kept with it.
	summary := outcome.Summary
	return &summary, save(&cli.Out{Dir: c.out.Path(folder)}, outcome.Files)
}
