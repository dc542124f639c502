package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"google.golang.org/protobuf/encoding/protojson"

	"github.com/ambula-rehab/ambula/cmd/ambula/internal/analyse"
	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/catalogue"
	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/format/tablesignal"
	"github.com/ambula-rehab/ambula/internal/record"
	"github.com/ambula-rehab/ambula/internal/stim/protocol"
	"github.com/ambula-rehab/ambula/internal/therapy"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/stimulator"
)

const recordingFile = "recording.csv"

// protocolFlags are shared by the sensory protocols.
type protocolFlags struct {
	// simulated is the sensor to use if none is named, and is empty for a protocol that follows none.
	simulated string
	// needsEmulated keeps currents that were measured on nobody from a real stimulator.
	needsEmulated     bool
	place             placeFlags
	live              liveFlags
	out               cli.Out
	seed              uint64
	noPatient, asJSON bool
}

func (f *protocolFlags) add(flags *pflag.FlagSet) {
	if f.simulated != "" {
		flags.StringArrayVar(&f.place.sensors.Signals, "signal", nil, "the sensor to follow, as `[ID=]KIND[:ADDRESS]`; any more are only recorded (default: a simulated one)")
		addMapFlag(flags, &f.place.sensors)
		addLSLFlags(flags, &f.place.sensors)
		f.live.addWait(flags)
	}
	f.place.add(flags)
	f.out.AddFlag(flags, "the recording and the report")
	flags.Uint64Var(&f.seed, "seed", 0, "the `number` that sets the order of stimuli (default: a new one)")
	flags.BoolVar(&f.noPatient, "no-patient", false, "state that nobody is connected to the device")
	cli.AddJSONFlag(flags, &f.asJSON)
}

// plan fills in the sensor and the device that were left out.
func (f *protocolFlags) plan(cmd *cobra.Command, p protocol.Protocol) (plan therapy.Plan, ids []string, err error) {
	if err := p.Validate(); err != nil {
		return plan, nil, cli.Wrong(err)
	}
	if sensor := f.simulated; sensor != "" && len(f.place.sensors.Signals) == 0 {
		if f.place.server != "" || f.place.acquisition != "" {
			sensor, _, _ = strings.Cut(sensor, "=")
		}
		f.place.sensors.Signals = []string{sensor}
	}
	if p.Prescription().Channels[0].IsVibromotor {
		f.place.device = cmp.Or(f.place.device, stimulator.EmulatedVibromotors)
	}
	if ids, err = f.live.choose(&f.place); err != nil {
		return plan, nil, err
	}
	// Supervised, so that on a server it does not outlive this command.
	plan = therapy.Plan{Session: bus.Session(bus.NewID()), NoPatient: f.noPatient, IsSupervised: true, Operator: operator(), Reason: cmd.CommandPath()}
	return plan, ids, cli.Wrong(plan.SetProtocol(wire.Protocol(p, f.seed), ids))
}

// run conducts the protocol, and saves what was recorded however it ends.
func (f *protocolFlags) run(cmd *cobra.Command, p protocol.Protocol) error {
	stderr := cmd.ErrOrStderr()
	plan, ids, err := f.plan(cmd, p)
	if err != nil {
		return err
	}
	if err := f.out.Make(cmd.Name()); err != nil {
		return err
	}
	defer f.out.RemoveIfEmpty()
	at, err := f.place.open(cmd.Context(), stderr)
	if err != nil {
		return err
	}
	defer at.close()
	holding, letGo := context.WithCancel(cmd.Context())
	defer letGo()
	if plan.Origin, err = f.live.await(holding, at.Acquisition, ids, stderr); err != nil {
		return err
	}
	if plan.DeviceID = at.deviceID; f.needsEmulated {
		if state, err := at.Stimulator.GetDevice(holding, &pb.GetDeviceRequest{DeviceId: at.deviceID}); err == nil && !state.GetDevice().GetEmulated() {
			return cli.Wrong(errors.New("a real stimulator needs this person's currents; give them with --site"))
		}
	}
	session, err := therapy.Start(cmd.Context(), at.Services, plan)
	if err != nil {
		return err
	}
	// Apart from the display, so that a terminal that is not being read cannot hold it up.
	defer context.AfterFunc(cmd.Context(), func() { _ = session.Disarm(interrupted) })() // End reports its error
	cli.Warn(stderr, session.Device.GetWarnings()...)
	fmt.Fprintf(stderr, "Session %s: %s. Ctrl-C stops.\n", plan.Session, strings.Join(append(ids, deviceName(session.Device)), " → "))

	reason, failure := attend(holding, at.Gpd, session, newProtocolView(cmd, plan.Protocol))
	_, endErr := session.End(reason)
	ctx, cancel := context.WithTimeout(context.WithoutCancel(cmd.Context()), readWithin)
	defer cancel()
	return errors.Join(cmp.Or(failure, endErr), f.save(ctx, cmd, at, plan, failure != nil))
}

// attend shows and supervises the protocol until it ends, and says why it did.
func attend(ctx context.Context, gpd pb.GpdServiceClient, session *therapy.Session, view protocolView) (reason string, _ error) {
	defer view.close()
	id := session.Device.GetSessionId()
	for tick := time.Tick(pollEvery); ; {
		now, err := session.Status(ctx)
		if err == nil {
			err = view.show(now, func(r *pb.Response) error {
				_, err := gpd.Respond(ctx, &pb.RespondRequest{SessionId: id, Response: r})
				return err
			})
		}
		switch {
		case ctx.Err() != nil:
			return interrupted, nil
		case err != nil:
			return err.Error(), err
		case now.IsDone():
			return "the protocol is complete", nil
		case now.Walk.GetUnsupervised():
			err = errors.New("output stopped: this command was held up for 5 s")
			return err.Error(), err
		}
		_, _ = gpd.Supervise(ctx, &pb.SuperviseRequest{SessionId: id}) // the next status tells of a failure
		select {
		case <-tick:
		case <-ctx.Done():
		}
	}
}

func (f *protocolFlags) save(ctx context.Context, cmd *cobra.Command, at *place, plan therapy.Plan, hasFailed bool) error {
	recording, signals, readErr := therapy.ReadSignals(ctx, at.Acquisition, plan.Session)
	cli.Warn(cmd.ErrOrStderr(), recording.Warnings()...)
	all := record.Join(signals)
	if len(all.Channels) == 0 {
		fmt.Fprintln(cmd.ErrOrStderr(), "It ended before there was anything to save.")
		return readErr
	}
	err := errors.Join(readErr,
		f.out.Write(recordingFile, func(w io.Writer) error { return tablesignal.WriteMarked(w, all) }),
		f.out.Write("markers.csv", func(w io.Writer) error { return tablesignal.WriteEvents(w, all.Events) }),
		f.out.Write("protocol.json", func(w io.Writer) error {
			_, err := fmt.Fprintln(w, protojson.MarshalOptions{UseProtoNames: true, Multiline: true}.Format(recording.Protocol))
			return err
		}))
	if fmt.Fprintf(cmd.ErrOrStderr(), "The recording is in %s.\n", f.out.Path(recordingFile)); err != nil || hasFailed {
		return err
	}
	name, settings := therapy.ReportOf(plan.Protocol)
	report, err := catalogue.Find(analysis.Score, name)
	if err != nil {
		return err
	}
	request := analysis.Request{
		Files: []analysis.File{{Input: report.Inputs[0].Name, Path: f.out.Path(recordingFile)}}, Seed: analysis.DefaultSeed, IsSimulated: recording.IsSimulated(),
	}
	for _, s := range settings {
		request.Settings = append(request.Settings, analysis.Setting{Name: s.GetName(), Value: s.GetValue()})
	}
	outcome, err := report.Run(ctx, request)
	if err != nil {
		return fmt.Errorf("there is no report: %w", err)
	}
	return analyse.Deliver(cmd, &f.out, outcome, "", f.asJSON)
}
