package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/format/tablesignal"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/therapy"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

type sensorsRecordFlags struct {
	place  placeFlags
	live   liveFlags
	out    cli.Out
	asJSON bool
}

// savedSignals is what --json prints.
type savedSignals struct {
	SessionID string      `json:"session_id"`
	Files     []savedFile `json:"files"`
	Warnings  []string    `json:"warnings"`
}

type savedFile struct {
	SensorID string `json:"sensor_id"`
	Path     string `json:"path"`
	Channels int    `json:"channels"`
	Samples  int    `json:"samples"`
	Markers  int    `json:"markers"`
	Gaps     int    `json:"gaps"`
}

func sensorsRecordCommand() *cobra.Command {
	var f sensorsRecordFlags
	cmd := &cobra.Command{
		Use:   "record SENSOR…",
		Short: "Record sensors on one clock, with no stimulation",
		Long: `Records every channel of each sensor, such as EMG, EEG and markers, until Ctrl-C
or --seconds, and saves a CSV file for each.

` + sensorKinds,
		Example:           "  ambula sensors record emg=lsl:type=EMG eeg=lsl:type=EEG --seconds 60 --out rest",
		Args:              cli.Takes("SENSOR…"),
		ValidArgsFunction: completeSensor,
		RunE:              f.record,
	}
	flags := cmd.Flags()
	addMapFlag(flags, &f.place.sensors)
	addLSLFlags(flags, &f.place.sensors)
	f.live.add(flags, &f.place)
	f.live.addWait(flags)
	f.out.AddFlag(flags, "the recordings")
	flags.StringVar(&f.place.data, "data", "", "`folder` that keeps the recording as it is made (default: a temporary one)")
	flags.StringVar(&f.place.server, "server", "", "record sensors of the service at this gRPC `address`")
	cli.AddJSONFlag(flags, &f.asJSON)
	return cmd
}

func (f *sensorsRecordFlags) record(cmd *cobra.Command, args []string) error {
	f.place.sensors.Signals = args
	ids, err := f.live.choose(&f.place)
	if err != nil {
		return err
	}
	if err := f.out.Make("sensors"); err != nil {
		return err
	}
	defer f.out.RemoveIfEmpty()
	at, err := f.place.openAcquisition(cmd.ErrOrStderr())
	if err != nil {
		return err
	}
	defer at.close()
	holding, letGo := context.WithCancel(cmd.Context())
	defer letGo()
	if _, err := f.live.await(holding, at.Acquisition, ids, cmd.ErrOrStderr()); err != nil {
		return err
	}

	session := bus.NewID()
	source := &pb.Source{Kind: &pb.Source_Live{Live: &pb.LiveSensors{SensorIds: ids, DurationS: f.live.seconds}}}
	// Ctrl-C must not leave a source that started without our hearing of it.
	if _, err := at.Acquisition.StartAcquisition(context.WithoutCancel(holding), &pb.StartAcquisitionRequest{SessionId: session, Source: source}); err != nil {
		return explainAcquisition(err)
	}
	failure := watchRecording(holding, at.Acquisition, session, &screen{w: cmd.ErrOrStderr()})

	ctx, cancel := context.WithTimeout(context.WithoutCancel(holding), readWithin)
	defer cancel()
	_, stopErr := at.Acquisition.StopAcquisition(ctx, &pb.StopAcquisitionRequest{SessionId: session})
	saved, saveErr := saveSignals(ctx, at.Acquisition, bus.Session(session), &f.out)
	return errors.Join(cmp.Or(failure, explainAcquisition(stopErr), saveErr), f.print(cmd, saved))
}

func watchRecording(ctx context.Context, client pb.AcquisitionServiceClient, session string, s *screen) error {
	defer s.erase()
	for start := time.Now(); ctx.Err() == nil; time.Sleep(pollEvery) {
		response, err := client.GetAcquisition(ctx, &pb.GetAcquisitionRequest{SessionId: session})
		a := response.GetAcquisition()
		switch {
		case err != nil && ctx.Err() == nil:
			return explainAcquisition(err)
		case a.GetFailure() != "":
			return errors.New(a.GetFailure())
		case a.GetEnded():
			return nil
		}
		line := fmt.Sprintf("Recording: %.0f s, %d samples. Ctrl-C stops.", time.Since(start).Seconds(), a.GetSamplesRecorded())
		if notices := a.GetNotices(); len(notices) > 0 {
			line += " Latest notice: " + notices[len(notices)-1].GetText()
		}
		s.draw(line)
	}
	return nil
}

func (f *sensorsRecordFlags) print(cmd *cobra.Command, saved savedSignals) error {
	cli.Warn(cmd.ErrOrStderr(), saved.Warnings...)
	if f.asJSON {
		return cli.PrintJSON(cmd.OutOrStdout(), saved)
	}
	var rows [][]string
	for _, file := range saved.Files {
		holds := fmt.Sprintf("channels %d, samples %d, gaps %d", file.Channels, file.Samples, file.Gaps)
		if file.Channels == 0 {
			holds = fmt.Sprintf("markers %d", file.Markers)
		}
		rows = append(rows, []string{file.Path, holds})
	}
	return cli.PrintTable(cmd.OutOrStdout(), rows)
}

// saveSignals writes a file for each live sensor of a session. After an error, it saves what came before.
func saveSignals(ctx context.Context, client pb.AcquisitionServiceClient, session bus.Session, out *cli.Out) (savedSignals, error) {
	rest, signals, err := therapy.ReadSignals(ctx, client, session)
	errs := []error{err}
	saved := savedSignals{SessionID: string(session), Files: []savedFile{}, Warnings: append([]string{}, rest.Warnings()...)}
	for _, s := range signals {
		name := "sensor-" + s.SensorID
		if s.Side != gait.Unstated {
			name += "." + s.Side.String()
		}
		file := savedFile{SensorID: s.SensorID, Path: out.Path(name + ".csv"), Channels: len(s.Channels), Markers: len(s.Events)}
		write := func(w io.Writer) error { return tablesignal.WriteEvents(w, s.Events) }
		if len(s.Channels) > 0 {
			file.Samples, file.Gaps = s.Channels[0].Len(), s.Channels[0].Gaps()
			write = func(w io.Writer) error { return tablesignal.Write(w, s.Recording) }
		}
		// The id comes from a server, and must not name another folder.
		if _, err = bus.ParseSession(s.SensorID); err == nil {
			err = out.Write(name+".csv", write)
		}
		if errs = append(errs, err); err == nil {
			saved.Files = append(saved.Files, file)
		}
	}
	return saved, errors.Join(errs...)
}
