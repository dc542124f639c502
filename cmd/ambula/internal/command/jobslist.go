package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ambula-rehab/ambula/cmd/ambula/internal/analyse"
	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/jobs"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

type jobFilter struct{ session, owner string }

func (f *jobFilter) add(flags *pflag.FlagSet) {
	flags.StringVar(&f.session, "session", "", "the jobs that read the session with this `id`")
	flags.StringVar(&f.owner, "owner", "", "the jobs with this owner's `label`")
}

// list returns the newest jobs that pass, and whether there are more.
func (f jobFilter) list(ctx context.Context, client jobs.Client, most int) (found []*pb.Job, hasMore bool, err error) {
	request := &pb.ListJobsRequest{SessionId: f.session, Owner: f.owner}
	for {
		request.PageSize = int32(min(most-len(found), math.MaxInt32))
		page, err := client.API.ListJobs(ctx, request)
		found, request.PageToken = append(found, page.GetJobs()...), page.GetNextPageToken()
		if err != nil || request.GetPageToken() == "" || len(found) >= most {
			return found, request.GetPageToken() != "", err
		}
	}
}

// find returns the jobs with these ids or, given none, all that pass.
func (f jobFilter) find(ctx context.Context, client jobs.Client, ids []string) (found []*pb.Job, err error) {
	if len(ids) == 0 {
		found, _, err = f.list(ctx, client, math.MaxInt)
		return found, err
	}
	for _, id := range ids {
		response, err := client.API.GetJob(ctx, &pb.GetJobRequest{JobId: id})
		if err != nil {
			return nil, err
		}
		found = append(found, response.GetJob())
	}
	return found, nil
}

type listedJobs struct {
	Jobs    []listedJob `json:"jobs"`
	HasMore bool        `json:"more"`
}

type listedJob struct {
	JobID       string    `json:"job_id"`
	Family      string    `json:"family"`
	Analysis    string    `json:"analysis"`
	State       string    `json:"state"`
	Owner       string    `json:"owner,omitempty"`
	Sessions    []string  `json:"sessions,omitempty"`
	IsAutomatic bool      `json:"automatic,omitempty"`
	Attempts    uint32    `json:"attempts"`
	Failure     string    `json:"failure,omitempty"`
	CreateTime  time.Time `json:"create_time"`
}

func listedJobOf(job *pb.Job) listedJob {
	spec := job.GetSpec()
	return listedJob{
		JobID: job.GetJobId(), Family: string(jobs.ToFamily(spec.GetFamily())), Analysis: spec.GetAnalysis(), State: jobs.StateName(job.GetState()),
		Owner: job.GetOwner(), Sessions: jobs.Sessions(spec), IsAutomatic: job.GetAutomatic(), Attempts: job.GetAttempts(),
		Failure: job.GetFailure(), CreateTime: job.GetCreateTime().AsTime(),
	}
}

func listJobsCommand() *cobra.Command {
	var (
		filter jobFilter
		most   int
		asJSON bool
	)
	cmd := onJobServer(&cobra.Command{
		Use: "list", Short: "List jobs, newest first", Example: "  ambula jobs list\n  ambula jobs list --session r6w2kq4mx7hd3tnb", Args: cli.Takes(),
	}, func(cmd *cobra.Command, client jobs.Client, _ []string) error {
		if most < 1 {
			return cli.Wrong(errors.New("--limit must be 1 or more"))
		}
		found, hasMore, err := filter.list(cmd.Context(), client, most)
		if err != nil {
			return err
		}
		if asJSON {
			all := listedJobs{Jobs: []listedJob{}, HasMore: hasMore}
			for _, job := range found {
				all.Jobs = append(all.Jobs, listedJobOf(job))
			}
			return cli.PrintJSON(cmd.OutOrStdout(), all)
		}
		if hasMore {
			defer cli.Warn(cmd.ErrOrStderr(), "there are older jobs; raise --limit to see them")
		}
		return printJobs(cmd, found)
	})
	filter.add(cmd.Flags())
	cmd.Flags().IntVar(&most, "limit", 30, "the most `jobs` to list")
	cli.AddJSONFlag(cmd.Flags(), &asJSON)
	return cmd
}

func printJobs(cmd *cobra.Command, all []*pb.Job) error {
	rows := [][]string{{"job", "submitted", "analysis", "input", "state"}}
	for _, job := range all {
		l, input := listedJobOf(job), "–"
		if inputs := job.GetSpec().GetInputs(); len(l.Sessions) > 0 {
			input = "session " + l.Sessions[0]
		} else if len(inputs) > 0 {
			input = cmp.Or(inputs[0].GetPath(), "upload "+inputs[0].GetUploadId())
		}
		if job.GetProgress() != nil {
			l.State += fmt.Sprintf(", %.0f%%: %s", 100*job.GetProgress().GetShare(), analyse.Stage(job))
		} else if l.Failure != "" {
			l.State += fmt.Sprintf(": %.80s", l.Failure)
		}
		rows = append(rows, []string{l.JobID, l.CreateTime.Local().Format(time.DateTime), l.Family + " " + l.Analysis, input, l.State})
	}
	return cli.PrintTable(cmd.OutOrStdout(), rows)
}
