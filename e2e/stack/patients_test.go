//go:build linux

package stack

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/therapy"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const (
	framePeriod = 10 * time.Millisecond
	// patience is the clinic's. It outlasts a short fault, so that only the services can end output during one.
	patience = 6 * time.Second
)

// walk is one try at a session. Its pulses can be told apart in the device's
// log: the width comes from its arming, and the channel from its controller.
type walk struct {
	plan             therapy.Plan
	widthUS, channel int
	// framesSent is 0 if acquisition never said.
	framesSent uint64
}

func newWalk(deviceID string, number int, cadence float64) *walk {
	p := stim.Example(gait.Left)
	w := &walk{widthUS: 100 + number, channel: 1 + number%len(p.Channels)}
	for i := range p.Channels {
		p.Channels[i].Width = time.Duration(w.widthUS) * time.Microsecond
	}
	// It is on for most of the stride, so that faults come in mid-burst.
	p.Pattern = stim.Pattern{{Muscle: p.Channels[w.channel-1].Muscle, Level: 1, From: stim.Moment{Event: gait.HeelContact}, Until: stim.Moment{Event: gait.TerminalSwing}}}
	w.plan = therapy.Plan{
		Session: bus.Session(bus.NewID()), Origin: gait.Simulated, Prescription: p, DeviceID: deviceID, NoPatient: true, Operator: "test",
		Source: &pb.Source{Kind: &pb.Source_Simulated{Simulated: &pb.SimulatedWalker{
			DurationS: new(120.0), RateHz: new(1 / framePeriod.Seconds()), CadenceSpm: &cadence, DropoutsPerMinute: new(0.0),
		}}},
	}
	return w
}

// patient is armed again whenever a walk ends, as by a therapist who never gives up.
type patient struct {
	*device
	cadence float64
	walks   []*walk
}

// keepWalking takes the ways into the loop in turn.
func (p *patient) keepWalking(ctx context.Context, t *testing.T, ways []therapy.Services) {
	for ; ctx.Err() == nil; time.Sleep(time.Second) {
		w := newWalk(p.id, len(p.walks), p.cadence)
		session, err := therapy.Start(context.WithoutCancel(ctx), ways[len(p.walks)%len(ways)], w.plan)
		if p.walks = append(p.walks, w); err == nil {
			err = follow(ctx, session)
			last, _ := session.End("the walk is over") // what it leaves running is ended with the test
			w.framesSent = last.Acquisition.GetFramesSent()
		}
		if !errors.Is(err, therapy.ErrUnavailable) {
			t.Logf("%s %s: %v", time.Now().Format("15:04:05.0"), p.id, err)
		}
	}
}

func follow(ctx context.Context, session *therapy.Session) error {
	for heard := time.Now(); ctx.Err() == nil; time.Sleep(250 * time.Millisecond) {
		switch now, err := session.Status(ctx); {
		case now.Acquisition.GetEnded():
			return errors.New("the source ended")
		case err == nil:
			heard = time.Now()
		case !errors.Is(err, therapy.ErrUnavailable) || time.Since(heard) > patience:
			return err
		}
	}
	return ctx.Err()
}

// walkThroughTheClinic takes every path that a therapist's console does, until the board shows a stride.
func walkThroughTheClinic(ctx context.Context, clinic pb.ClinicServiceClient) (err error) {
	found, err := clinic.ListPatients(ctx, &pb.ListPatientsRequest{})
	first := slices.IndexFunc(found.GetPatients(), func(p *pb.Patient) bool { return p.GetName() == "Simulated patient A" })
	if first < 0 {
		return errors.Join(err, errors.New("the demo's first patient is missing"))
	}
	ctx, cancel := context.WithTimeout(ctx, 15*time.Second)
	defer cancel()
	// A start whose answer was lost has left its session running.
	board, _ := clinic.GetBoard(ctx, &pb.GetBoardRequest{})
	for _, left := range board.GetEntries() {
		_, _ = clinic.EndSession(ctx, &pb.EndSessionRequest{SessionId: left.GetSessionId()})
	}
	started, err := clinic.StartSession(ctx, &pb.StartSessionRequest{
		PatientId: found.GetPatients()[first].GetPatientId(), Kind: pb.SessionKind_SESSION_KIND_WALK, Mode: pb.Mode_MODE_ALL_CHANNELS,
	})
	id := started.GetSession().GetSessionId()
	for ; err == nil; time.Sleep(250 * time.Millisecond) {
		if _, err = clinic.SuperviseSession(ctx, &pb.SuperviseSessionRequest{SessionId: id}); err == nil {
			board, err = clinic.GetBoard(ctx, &pb.GetBoardRequest{})
		}
		for _, entry := range board.GetEntries() {
			if entry.GetSessionId() == id && entry.GetStrides() > 0 && board.GetProblem() == "" {
				_, err = clinic.EndSession(ctx, &pb.EndSessionRequest{SessionId: id})
				return err
			}
		}
	}
	return err
}
