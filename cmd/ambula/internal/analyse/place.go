package analyse

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/cli"
)

var errInterrupted = errors.New("interrupted")

// place is where analyses run: in this process, or on a server.
type place interface {
	// run returns soon after ctx ends, whatever the analysis is doing. job is the server's id for it.
	run(ctx context.Context, request analysis.Request) (outcome *analysis.Outcome, job string, err error)
	// width is how many runs to have under way at once.
	width() int
	close()
}

type here struct{ descriptor *analysis.Descriptor }

// An analysis uses every core by itself, and two large files might not fit in memory.
func (here) width() int { return 1 }

func (here) close() {}

func (h here) run(ctx context.Context, request analysis.Request) (*analysis.Outcome, string, error) {
	type ended struct {
		outcome *analysis.Outcome
		err     error
	}
	done := make(chan ended, 1)
	go func() {
		outcome, err := h.descriptor.Run(ctx, request)
		done <- ended{outcome, err}
	}()
	select {
	case e := <-done:
		if !errors.Is(e.err, context.Canceled) {
			return e.outcome, "", e.err
		}
	case <-ctx.Done():
	}
	return nil, "", errInterrupted
}

// open returns the place that the flags name.
func (c *call) open(cmd *cobra.Command) (place, error) {
	if c.server.isUsed() {
		return c.server.open(cmd.Context(), c.descriptor, c.request.Files, cmd.ErrOrStderr())
	}
	if c.server.owner != "" || c.server.isDetached {
		return nil, cli.Wrong(errors.New("--owner and --detach are for a job on a server; add --server"))
	}
	return here{c.descriptor}, nil
}
