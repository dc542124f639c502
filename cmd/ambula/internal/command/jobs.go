package command

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/cmd/ambula/internal/analyse"
	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/jobs"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

func jobsCommand() *cobra.Command {
	return cli.Group("jobs", "See, fetch, cancel and erase the analyses on a server", "  ambula jobs list\n  ambula jobs fetch 5kq2m7xw3hd6tn4b",
		listJobsCommand(), watchJobCommand(), fetchJobCommand(), cancelJobsCommand(), deleteJobsCommand())
}

// onJobServer gives a command --server, and runs it with a client of that server.
func onJobServer(cmd *cobra.Command, run func(cmd *cobra.Command, client jobs.Client, args []string) error) *cobra.Command {
	var addr string
	cmd.Flags().StringVar(&addr, "server", analyse.DefaultServer, "the gRPC `address` of a scoring or imaging service")
	cli.FromEnvironment(cmd.Flags())
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		api, conn, err := analyse.Connect(cmd.Context(), addr)
		if err != nil {
			return err
		}
		defer conn.Close()
		if err = run(cmd, jobs.Client{API: api}, args); err != nil && cmd.Context().Err() != nil {
			return errors.New("interrupted; a job that has not ended goes on")
		}
		return jobs.Explain(addr, err)
	}
	return cmd
}

func awaitJob(cmd *cobra.Command, client jobs.Client, id string) (*pb.Job, error) {
	progress := cli.NewProgress(cmd.ErrOrStderr())
	defer progress.Clear()
	return client.Wait(cmd.Context(), id, func(job *pb.Job) { progress.Show(job.GetProgress().GetShare(), analyse.Stage(job)) })
}

func watchJobCommand() *cobra.Command {
	var asJSON bool
	cmd := onJobServer(&cobra.Command{
		Use: "watch ID", Short: "Show a job's progress until it ends, and fail unless it succeeds",
		Example: "  ambula jobs watch 5kq2m7xw3hd6tn4b", Args: cli.Takes("ID"),
	}, func(cmd *cobra.Command, client jobs.Client, args []string) error {
		job, err := awaitJob(cmd, client, args[0])
		if err != nil {
			return err
		}
		if asJSON {
			err = cli.PrintJSON(cmd.OutOrStdout(), listedJobOf(job))
		} else {
			err = printJobs(cmd, []*pb.Job{job})
		}
		return errors.Join(err, jobs.Failure(job))
	})
	cli.AddJSONFlag(cmd.Flags(), &asJSON)
	return cmd
}

func fetchJobCommand() *cobra.Command {
	var (
		out    cli.Out
		asJSON bool
	)
	cmd := onJobServer(&cobra.Command{
		Use: "fetch ID", Short: "Wait for a job, print its result, and save its report and files",
		Example: "  ambula jobs fetch 5kq2m7xw3hd6tn4b --out walk-report", Args: cli.Takes("ID"),
	}, func(cmd *cobra.Command, client jobs.Client, args []string) error {
		if err := out.Make("job"); err != nil {
			return err
		}
		defer out.RemoveIfEmpty()
		job, err := awaitJob(cmd, client, args[0])
		if err != nil {
			return err
		}
		outcome, err := client.Fetch(cmd.Context(), job)
		if err != nil {
			return err
		}
		return analyse.Deliver(cmd, &out, outcome, job.GetJobId(), asJSON)
	})
	out.AddFlag(cmd.Flags(), "the report, figures and tables")
	cli.AddJSONFlag(cmd.Flags(), &asJSON)
	return cmd
}

func cancelJobsCommand() *cobra.Command {
	return onJobServer(&cobra.Command{
		Use: "cancel ID…", Short: "End jobs that wait or run", Example: "  ambula jobs cancel 5kq2m7xw3hd6tn4b", Args: cli.Takes("ID…"),
	}, func(cmd *cobra.Command, client jobs.Client, ids []string) error {
		for _, id := range ids {
			response, err := client.API.CancelJob(cmd.Context(), &pb.CancelJobRequest{JobId: id})
			if err != nil {
				return err
			}
			fmt.Fprintln(cmd.OutOrStdout(), id, jobs.StateName(response.GetJob().GetState()))
		}
		return nil
	})
}

func deleteJobsCommand() *cobra.Command {
	var filter jobFilter
	cmd := onJobServer(&cobra.Command{
		Use: "delete [ID…]", Short: "Erase jobs for good, with their results and uploads",
		Long:    "Erases jobs for good, with their results and the uploads that they name. With --owner alone, it also\nerases that owner's other uploads. It leaves the recordings of sessions.",
		Example: "  ambula jobs delete 5kq2m7xw3hd6tn4b\n  ambula jobs delete --owner p-0412",
	}, func(cmd *cobra.Command, client jobs.Client, ids []string) error {
		if (len(ids) == 0) == (filter == jobFilter{}) {
			return cli.Wrong(errors.New("give either the jobs' ids, or --owner or --session"))
		}
		erased, err := filter.find(cmd.Context(), client, ids)
		if err != nil {
			return err
		}
		for _, job := range erased {
			if _, err := client.API.DeleteJob(cmd.Context(), &pb.DeleteJobRequest{JobId: job.GetJobId(), DeleteUploads: true}); err != nil {
				return err
			}
		}
		if filter.owner != "" && filter.session == "" {
			if err := deleteUploads(cmd, client, filter.owner); err != nil {
				return err
			}
		}
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "jobs erased: %d\n", len(erased))
		return err
	})
	filter.add(cmd.Flags())
	return cmd
}

func deleteUploads(cmd *cobra.Command, client jobs.Client, owner string) error {
	for {
		page, err := client.API.ListUploads(cmd.Context(), &pb.ListUploadsRequest{Owner: owner})
		if err != nil || len(page.GetUploads()) == 0 {
			return err
		}
		for _, upload := range page.GetUploads() {
			if _, err := client.API.DeleteUpload(cmd.Context(), &pb.DeleteUploadRequest{UploadId: upload.GetUploadId()}); err != nil {
				return err
			}
		}
	}
}
