package clinic_test

import (
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/debian"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/clinic"
)

func walkOf(p *pb.Patient, mode pb.Mode) *pb.StartSessionRequest {
	return &pb.StartSessionRequest{PatientId: p.GetPatientId(), Kind: pb.SessionKind_SESSION_KIND_WALK, Mode: mode}
}

// stalled ends an attempt in which a busy machine held gpd up, so that the gateway rightly latched.
type stalled string

func despiteStalls(t *testing.T, attempt func()) {
	t.Helper()
	for n := 1; ; n++ {
		cause := func() (cause stalled) {
			defer func() {
				if failure := recover(); failure != nil {
					if cause, _ = failure.(stalled); cause == "" {
						panic(failure)
					}
				}
			}()
			attempt()
			return ""
		}()
		if cause == "" {
			return
		} else if n == 5 {
			t.Fatal(cause)
		}
		t.Log(cause)
	}
}

// until watches a walk, as its supervisor or not, and returns the first message that passes.
func (c client) until(t *testing.T, id string, supervises bool, passes func(*pb.WatchSessionResponse) bool) *pb.WatchSessionResponse {
	t.Helper()
	stream := must(c.WatchSession(t.Context(), &pb.WatchSessionRequest{SessionId: id}))
	for range 600 {
		m := must(stream.Recv())
		if passes(m) {
			return m
		} else if reason := m.GetSession().GetEndReason(); strings.Contains(reason, "controller") {
			must(c.EndSession(t.Context(), &pb.EndSessionRequest{SessionId: id}))
			panic(stalled(reason))
		} else if reason != "" {
			t.Fatal("the walk ended:", reason)
		}
		if supervises {
			_, _ = c.SuperviseSession(t.Context(), &pb.SuperviseSessionRequest{SessionId: id}) // an end shows in the stream
		}
	}
	t.Fatal("gave up watching")
	return nil
}

func pulsesTo(muscle string, ma float64) func(*pb.WatchSessionResponse) bool {
	return func(m *pb.WatchSessionResponse) bool {
		return slices.ContainsFunc(m.GetPulses(), func(p *pb.Pulse) bool { return p.GetMuscle() == muscle && p.GetCurrentMa() == ma })
	}
}

func hasEnded(m *pb.WatchSessionResponse) bool { return m.GetSession().GetEndTime() != nil }

func TestWhatBlocksArming(t *testing.T) {
	t.Parallel()
	r, ctx := start(t, clinic.Config{}), t.Context()
	c := r.admin
	implanted, cautious := c.screened(ctx, "a", "electrical_implant"), c.screened(ctx, "b", "epilepsy")
	unscreened := must(c.CreatePatient(ctx, &pb.CreatePatientRequest{Patient: &pb.Patient{Name: "c", AffectedSide: pb.Side_SIDE_RIGHT}})).GetPatient()
	for want, p := range map[string]*pb.Patient{"pacemaker": implanted, "not complete": unscreened} {
		c.prescribe(ctx, p)
		refused(c.StartSession(ctx, walkOf(p, pb.Mode_MODE_NO_STIMULATION)))(t, codes.FailedPrecondition, want)
		refused(c.StartSession(ctx, &pb.StartSessionRequest{PatientId: p.GetPatientId(), Kind: pb.SessionKind_SESSION_KIND_THRESHOLDS}))(t, codes.FailedPrecondition, want)
	}
	unstimulated := walkOf(implanted, pb.Mode_MODE_NO_STIMULATION)
	unstimulated.Equipment = &pb.Equipment{SensorIds: equipment.GetSensorIds()}
	recorded := must(c.StartSession(ctx, unstimulated)).GetSession()
	refused(c.StartSession(ctx, unstimulated))(t, codes.FailedPrecondition, "in a session already")
	if ended := must(c.EndSession(ctx, &pb.EndSessionRequest{SessionId: recorded.GetSessionId()})).GetSession(); ended.GetInterrupted() || ended.GetEndTime() == nil {
		t.Errorf("%v", ended)
	}

	unsaved := walkOf(cautious, pb.Mode_MODE_ALL_CHANNELS)
	unsaved.Equipment = equipment
	refused(c.StartSession(ctx, unsaved))(t, codes.FailedPrecondition, "saved prescription")
	c.prescribe(ctx, cautious)
	tests := must(c.StartSession(ctx, &pb.StartSessionRequest{PatientId: cautious.GetPatientId(), Kind: pb.SessionKind_SESSION_KIND_THRESHOLDS})).GetSession()
	burst := func(ma float64) (*pb.TestMuscleResponse, error) {
		clock := must(c.TestMuscle(ctx, &pb.TestMuscleRequest{SessionId: tests.GetSessionId()})).GetDevice().GetClockNs()
		return c.TestMuscle(ctx, &pb.TestMuscleRequest{SessionId: tests.GetSessionId(), Channel: 3, CurrentMa: ma, IssuedNs: clock})
	}
	eventually(t, "a test burst is given", func() bool { held, err := burst(10); return err == nil && held.GetDevice().GetChargeUc()[2] > 0 })
	if _, err := burst(31); err == nil {
		t.Error("a burst passed the pain threshold")
	}

	cautious.Screening[0].Answer = pb.Answer_ANSWER_YES
	must(c.UpdatePatient(ctx, &pb.UpdatePatientRequest{Patient: cautious}))
	refused(c.TestMuscle(ctx, &pb.TestMuscleRequest{SessionId: tests.GetSessionId()}))(t, codes.FailedPrecondition, "ended")
}

func TestAWalkIsChangedLeftAloneResumedAndStopped(t *testing.T) {
	t.Parallel()
	r, ctx := start(t, clinic.Config{}), t.Context()
	c, researcher := r.account(t, "t", pb.Role_ROLE_THERAPIST), r.account(t, "r", pb.Role_ROLE_RESEARCHER)
	p := c.screened(ctx, "Walker")
	c.prescribe(ctx, p)
	despiteStalls(t, func() {
		id := must(c.StartSession(ctx, walkOf(p, pb.Mode_MODE_DROP_FOOT))).GetSession().GetSessionId()
		now := c.until(t, id, true, func(m *pb.WatchSessionResponse) bool {
			if slices.ContainsFunc(m.GetPulses(), func(p *pb.Pulse) bool { return p.GetMuscle() != "tibialis_anterior" }) {
				t.Errorf("the drop-foot mode gave %v", m.GetPulses())
			}
			return m.GetRecent().GetStrides() > 0 && len(m.GetFrames()) > 0
		})
		change := &pb.ChangeSessionRequest{SessionId: id, DeviceRevision: now.GetDevice().GetRevision(), Mode: pb.Mode_MODE_ALL_CHANNELS, Currents: []*pb.ChannelCurrent{{Channel: 1, CurrentMa: 31}}}
		if _, err := c.ChangeSession(ctx, change); status.Code(err) == codes.OK {
			t.Error("a current passed the pain threshold")
		}
		change.Currents[0].CurrentMa = 22
		_, _ = c.ChangeSession(ctx, change)
		if _, err := c.ChangeSession(ctx, change); err == nil {
			t.Error("a change with an old revision went through")
		}
		c.until(t, id, true, pulsesTo("quadriceps", 22))

		now = c.until(t, id, false, func(m *pb.WatchSessionResponse) bool { return m.GetWalk().GetUnsupervised() })
		strides := func(m *pb.WatchSessionResponse) uint64 { return m.GetWalk().GetLegs()[0].GetStrides() }
		later := func(than *pb.WatchSessionResponse) *pb.WatchSessionResponse {
			return c.until(t, id, true, func(m *pb.WatchSessionResponse) bool { return m.GetWalk() != nil && strides(m) > strides(than) })
		}
		rampedOff := later(later(now))
		if now = later(rampedOff); !slices.Equal(now.GetDevice().GetChargeUc(), rampedOff.GetDevice().GetChargeUc()) {
			t.Error("stimulation went on, or came back, without being resumed")
		}
		if board := must(researcher.GetBoard(ctx, &pb.GetBoardRequest{})).GetEntries(); len(board) != 1 || board[0].GetPatient() != p.GetPseudonym() || !board[0].GetPaused() {
			t.Errorf("the board is %v", board)
		}
		_, _ = c.ChangeSession(ctx, &pb.ChangeSessionRequest{SessionId: id, DeviceRevision: now.GetDevice().GetRevision(), Paused: new(false)})
		c.until(t, id, true, pulsesTo("tibialis_anterior", 20))

		must(researcher.EmergencyStop(ctx, &pb.EmergencyStopRequest{}))
		ended := c.until(t, id, false, hasEnded).GetSession()
		if s := ended.GetSummary(); !ended.GetInterrupted() || !ended.GetSimulated() || s.GetStrides() < 5 || s.GetPulses() == 0 || s.GetSwingRatio() <= 0 ||
			len(ended.GetModes()) != 2 || ended.GetPrescription().GetChannels()[0].GetCurrentMa() != 22 || ended.GetLearned().GetLegs()[0].GetLearned() == nil {
			t.Errorf("the session ended as %v", ended)
		}
	})
	if log := must(r.admin.ListAuditEntries(ctx, &pb.ListAuditEntriesRequest{PatientId: p.GetPatientId()})).String(); !strings.Contains(log, "session.arm") || !strings.Contains(log, "channel 1 to 22 mA") {
		t.Errorf("the audit log is %s", log)
	}
}

func TestAWalkGoesOnWithoutRedisAndStopsWithoutNATS(t *testing.T) {
	t.Parallel()
	url, killRedis := debian.Redis(t)
	r, ctx := start(t, clinic.Config{RedisURL: url}), t.Context()
	c := r.admin
	p := c.screened(ctx, "Walker")
	c.prescribe(ctx, p)
	board := func() *pb.GetBoardResponse { return must(c.GetBoard(ctx, &pb.GetBoardRequest{})) }
	recorded := walkOf(p, pb.Mode_MODE_NO_STIMULATION)
	recorded.Equipment = &pb.Equipment{SensorIds: equipment.GetSensorIds()}
	id := must(c.StartSession(ctx, recorded)).GetSession().GetSessionId()
	eventually(t, "the walk is on the board in Redis", func() bool { b := board(); return len(b.GetEntries()) == 1 && b.GetProblem() == "" })
	killRedis()
	c.until(t, id, true, func(m *pb.WatchSessionResponse) bool { return m.GetRecent().GetStrides() > 0 })
	if b := board(); len(b.GetEntries()) != 1 || !strings.Contains(b.GetProblem(), "Redis") {
		t.Errorf("the board is %v", b)
	}
	if ended := must(c.EndSession(ctx, &pb.EndSessionRequest{SessionId: id})).GetSession(); ended.GetSummary().GetStrides() == 0 || ended.GetInterrupted() {
		t.Errorf("the recording suffered: %v", ended)
	}

	researcher := r.account(t, "logs in without Redis", pb.Role_ROLE_RESEARCHER)
	despiteStalls(t, func() {
		c.until(t, must(c.StartSession(ctx, walkOf(p, pb.Mode_MODE_ALL_CHANNELS))).GetSession().GetSessionId(), true, pulsesTo("quadriceps", 20))
	})
	r.broker.Close()
	if d := must(researcher.EmergencyStop(ctx, &pb.EmergencyStopRequest{})).GetDevices()[0]; d.GetState() != pb.DeviceState_DEVICE_STATE_LATCHED || slices.Max(d.GetCurrentMa()) != 0 {
		t.Errorf("after the stop: %v", d)
	}
}
