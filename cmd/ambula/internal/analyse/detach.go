package analyse

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/cli"
)

// detached is what --detach --json prints.
type detached struct {
	Jobs []detachedJob `json:"jobs"`
}

type detachedJob struct {
	File  string `json:"file"`
	JobID string `json:"job_id,omitempty"`
	Error string `json:"error,omitempty"`
}

// detach submits each request, and prints a line for each job that starts with its id.
func (c *call) detach(cmd *cobra.Command, s *server, requests ...analysis.Request) (errs error) {
	var (
		all  detached
		rows [][]string
	)
	for _, request := range requests {
		var one detachedJob
		if len(request.Files) > 0 {
			one.File = request.Files[0].Path
		}
		if job, _, err := s.submit(cmd.Context(), request); err != nil {
			one.Error, errs = err.Error(), errors.Join(errs, err)
		} else {
			one.JobID, rows = job.GetJobId(), append(rows, []string{job.GetJobId(), one.File})
		}
		if all.Jobs = append(all.Jobs, one); cmd.Context().Err() != nil {
			break
		}
	}
	if c.asJSON {
		return errors.Join(errs, cli.PrintJSON(cmd.OutOrStdout(), all))
	}
	if len(rows) > 0 {
		fmt.Fprintf(cmd.ErrOrStderr(), "Get a result with `ambula jobs fetch ID --server %s`.\n", s.addr)
	}
	return errors.Join(errs, cli.PrintTable(cmd.OutOrStdout(), rows))
}
