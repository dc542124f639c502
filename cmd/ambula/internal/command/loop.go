package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/detect"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/therapy"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/stimulator"
)

const (
	pollEvery  = 40 * time.Millisecond
	readWithin = 2 * time.Minute
)

// loopFlags are shared by the commands that run a walk through the loop.
type loopFlags struct {
	prescription prescriptionFlags
	place        placeFlags
	out          cli.Out
	noPatient    bool
	asJSON       bool
}

func (f *loopFlags) add(flags *pflag.FlagSet) {
	f.prescription.add(flags)
	f.place.add(flags)
	f.out.AddFlag(flags, "the report, the events and the pulses")
	flags.BoolVar(&f.noPatient, "no-patient", false, "state that nobody is connected to the stimulator's electrodes")
	cli.AddJSONFlag(flags, &f.asJSON)
}

// loopInput is a walk to run.
type loopInput struct {
	name         string
	origin       gait.Origin
	source       *pb.Source
	prescription stim.Prescription
	// prepare, if set, runs before anything is armed, and gives the origin.
	prepare func(*place) (gait.Origin, error)
	// saveMore, if set, saves more of the recording than its frames, events and pulses.
	saveMore func(context.Context, *place, bus.Session) error
}

// run conducts the walk, and saves what was recorded however it ends.
func (f *loopFlags) run(cmd *cobra.Command, in loopInput) error {
	stderr := cmd.ErrOrStderr()
	if _, err := detect.New(in.prescription.Detection, in.prescription.Sides()); err != nil {
		return cli.Wrong(err)
	}
	if err := f.out.Make(cmd.Name()); err != nil {
		return err
	}
	defer f.out.RemoveIfEmpty()
	place, err := f.place.open(cmd.Context(), stderr)
	if err != nil {
		return err
	}
	defer place.close()
	if in.prepare != nil {
		if in.origin, err = in.prepare(place); err != nil {
			return err
		}
	}

	plan := therapy.Plan{
		Session: bus.Session(bus.NewID()), Source: in.source, Origin: in.origin, Prescription: in.prescription,
		DeviceID: place.deviceID, NoPatient: f.noPatient, Operator: operator(), Reason: cmd.CommandPath(),
	}
	session, err := therapy.Start(cmd.Context(), place.Services, plan)
	if err != nil {
		return err
	}
	// Apart from the display, so that a terminal that is not being read cannot hold it up.
	defer context.AfterFunc(cmd.Context(), func() { _ = session.Disarm(interrupted) })() // End reports its error

	cli.Warn(stderr, session.Device.GetWarnings()...)
	cli.Warn(stderr, idleChannels(in.prescription)...)
	fmt.Fprintf(stderr, "Walking: %s → %s. Ctrl-C stops.\n", cli.Printable(in.name), deviceName(session.Device))
	reason, walkErr := watch(cmd.Context(), session, in.prescription, stderr)
	last, endErr := session.End(reason)

	ctx, cancel := context.WithTimeout(context.WithoutCancel(cmd.Context()), readWithin)
	defer cancel()
	recording, readErr := therapy.ReadRecording(ctx, place.Acquisition, plan.Session)
	done := outcome{loopInput: in, session: plan.Session, device: session.Device, last: last, recording: recording, failure: cmp.Or(walkErr, endErr, readErr)}
	if reason == interrupted {
		fmt.Fprintln(stderr, "Stopped. Saving what was recorded.")
	}
	if len(recording.Frames) == 0 && done.failure != nil {
		return done.failure
	}
	if err = f.deliver(cmd, done); in.saveMore != nil {
		err = errors.Join(err, in.saveMore(ctx, place, plan.Session))
	}
	return errors.Join(done.failure, err)
}

const interrupted = "interrupted at the terminal"

// watch shows the walk until it ends, and says why it did.
func watch(ctx context.Context, session *therapy.Session, p stim.Prescription, stderr io.Writer) (reason string, err error) {
	display := newDisplay(stderr, p.Channels)
	defer display.close()
	ticker := time.NewTicker(pollEvery)
	defer ticker.Stop()
	for {
		status, err := session.Status(ctx)
		switch {
		case ctx.Err() != nil:
			return interrupted, nil
		case err != nil:
			return err.Error(), err
		case status.Acquisition.GetEnded():
			return "the source has ended", nil
		}
		display.show(status)
		select {
		case <-ticker.C:
		case <-ctx.Done():
		}
	}
}

func deviceName(d *pb.Device) string {
	if d.GetModel() == stimulator.Emulated {
		return "emulated stimulator"
	}
	return d.GetModel()
}
