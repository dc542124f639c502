package command

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/format/edf"
	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/signalfile"
	"github.com/ambula-rehab/ambula/internal/format/tablesignal"
	"github.com/ambula-rehab/ambula/internal/signal"
)

type exportFlags struct {
	signals                         signalFlags
	format, events, session, server string
	out                             cli.Out
	asJSON                          bool
}

// exportSummary is what --json prints.
type exportSummary struct {
	Files    []string `json:"files"`
	Channels int      `json:"channels"`
	Events   int      `json:"events"`
	Warnings []string `json:"warnings"`
}

func exportCommand() *cobra.Command {
	f := exportFlags{format: "csv"}
	cmd := &cobra.Command{
		Use:   "export FILE | --session ID",
		Short: "Write a recording and its events as CSV or EDF+",
		Long: `Takes any file that inspect reads, or a therapy session from a server. CSV keeps
every sample at its own time, and the events go in a second file. EDF+ holds both,
in 16 bits and evenly spaced; a warning tells of whatever had to change for that.
The fields of a header that identify a patient are left out.`,
		Example: `  ambula export trial.c3d --out converted
  ambula gait events walk.csv > events.csv
  ambula export walk.csv --events events.csv --format edf
  ambula export --session ID --format edf`,
		Args: cli.Takes("[FILE]"),
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&f.server, "server", loopback(allGRPCPort), "the gRPC `address` of acquisition, for --session")
	cli.FromEnvironment(flags)
	cli.AddChoice(flags, &f.format, "format", "the files' format; both edf and edf+ write EDF+", "csv", "edf", "edf+")
	flags.StringVar(&f.events, "events", "", "add the events in this `table`, with time_s, event and perhaps duration_s and side")
	flags.StringVar(&f.session, "session", "", "export the therapy session with this `id`, with its pulses")
	cli.AddJSONFlag(flags, &f.asJSON)
	f.signals.add(flags)
	f.out.AddFlag(flags, "the files")
	return cmd
}

func (f *exportFlags) run(cmd *cobra.Command, args []string) error {
	if (len(args) == 0) == (f.session == "") {
		return cli.Wrong(errors.New("give a FILE or --session, and not both"))
	} else if err := f.signals.check(); err != nil {
		return err
	}
	if err := f.out.Make(cmd.Name()); err != nil {
		return err
	}
	defer f.out.RemoveIfEmpty()
	name := strings.Join(args, "") + f.session
	rec, err := f.read(cmd, name)
	if err != nil {
		return err
	}
	s := exportSummary{Channels: len(rec.Channels), Events: len(rec.Events), Warnings: append([]string{}, rec.Warnings...)}
	err = f.write(name, rec, &s)
	if cli.Warn(cmd.ErrOrStderr(), s.Warnings...); err != nil {
		return err
	} else if f.asJSON {
		return cli.PrintJSON(cmd.OutOrStdout(), s)
	}
	_, err = fmt.Fprintln(cmd.OutOrStdout(), strings.Join(s.Files, "\n"))
	return err
}

func (f *exportFlags) read(cmd *cobra.Command, name string) (rec *signal.Recording, err error) {
	if f.session != "" {
		rec, err = f.readSession(cmd.Context())
	} else {
		rec, err = f.signals.read(name)
	}
	if err != nil {
		return nil, err
	}
	if f.events != "" {
		events, err := tablesignal.ReadEvents(f.events)
		if err != nil {
			return nil, err
		}
		rec.Events = append(rec.Events, events...)
		rec.SortEvents()
	}
	return f.signals.part(name, rec)
}

func (f *exportFlags) write(name string, rec *signal.Recording, s *exportSummary) error {
	type file struct {
		name  string
		write func(io.Writer) error
	}
	stem, _ := input.SplitName(name)
	var files []file
	if f.format != "csv" {
		files = append(files, file{stem + ".edf", func(w io.Writer) error {
			warnings, err := edf.Write(w, rec)
			s.Warnings = append(s.Warnings, warnings...)
			return err
		}})
	}
	if f.format == "csv" && len(rec.Channels) > 0 {
		files = append(files, file{stem + ".csv", func(w io.Writer) error { return tablesignal.Write(w, rec) }})
	}
	if f.format == "csv" && len(rec.Events) > 0 {
		files = append(files, file{stem + "-events.csv", func(w io.Writer) error { return tablesignal.WriteEvents(w, rec.Events) }})
	}
	sources, _ := signalfile.Companions(name) // a session has none
	for _, file := range files {
		path := f.out.Path(file.name)
		if slices.ContainsFunc(append(sources, name, f.events), func(source string) bool { return isSameFile(source, path) }) {
			return cli.Wrong(fmt.Errorf("%s would replace the file that it is made from; choose another folder with --out", path))
		}
		s.Files = append(s.Files, path)
	}
	for _, file := range files {
		if err := f.out.Write(file.name, file.write); err != nil {
			return err
		}
	}
	return nil
}

func isSameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
