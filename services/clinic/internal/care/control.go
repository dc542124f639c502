package care

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/auth"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// controls is a running session with its stimulator as it is now.
type controls struct {
	session  *pb.Session
	gateway  pb.StimulatorServiceClient
	device   *pb.Device
	operator string
}

// controls refuses a stimulator that has passed to another patient's session.
func (s *Server) controls(ctx context.Context, sessionID string) (*controls, error) {
	session, err := s.session(ctx, sessionID)
	if err != nil {
		return nil, err
	}
	if session.GetEquipment().GetDeviceId() == "" {
		return nil, refuse("this walk has no stimulator")
	}
	st, err := s.station(session.GetEquipment().GetStationId())
	if err != nil {
		return nil, err
	}
	now, err := st.Stimulator.GetDevice(ctx, &pb.GetDeviceRequest{DeviceId: session.GetEquipment().GetDeviceId()})
	if err != nil {
		return nil, err
	}
	if d := now.GetDevice(); d.GetSessionId() != sessionID || d.GetState() != pb.DeviceState_DEVICE_STATE_ARMED {
		return nil, refuse("the session has ended; start another")
	}
	return &controls{session, st.Stimulator, now.GetDevice(), auth.From(ctx).Name()}, nil
}

// SuperviseSession implements the API.
func (s *Server) SuperviseSession(ctx context.Context, r *pb.SuperviseSessionRequest) (*pb.SuperviseSessionResponse, error) {
	session, err := s.session(ctx, r.GetSessionId())
	switch {
	case err != nil:
	case session.GetEndTime() != nil:
		err = refuse("the session has ended")
	case session.GetKind() != pb.SessionKind_SESSION_KIND_THRESHOLDS:
		_, err = s.Gpd.Supervise(ctx, &pb.SuperviseRequest{SessionId: r.GetSessionId()})
		if status.Code(err) == codes.NotFound { // it is being summed up
			err = refuse("the session has ended")
		}
	}
	return &pb.SuperviseSessionResponse{}, err
}

// TestMuscle implements the API.
func (s *Server) TestMuscle(ctx context.Context, r *pb.TestMuscleRequest) (*pb.TestMuscleResponse, error) {
	c, err := s.controls(ctx, r.GetSessionId())
	switch {
	case err != nil:
		return nil, err
	case c.session.GetKind() != pb.SessionKind_SESSION_KIND_THRESHOLDS:
		return nil, refuse("a muscle is tested at rest; end the walk, and open the set-up")
	case r.GetIssuedNs() == 0 && r.GetCurrentMa() == 0:
		return &pb.TestMuscleResponse{Device: c.device}, nil
	}
	tested, err := c.gateway.TestChannel(ctx, &pb.TestChannelRequest{
		DeviceId: c.device.GetDeviceId(), Channel: r.GetChannel(), CurrentMa: r.GetCurrentMa(), IssuedNs: r.GetIssuedNs(), Operator: c.operator,
	})
	return &pb.TestMuscleResponse{Device: tested.GetDevice()}, err
}

// RespondInSession implements the API.
func (s *Server) RespondInSession(ctx context.Context, r *pb.RespondInSessionRequest) (*pb.RespondInSessionResponse, error) {
	_, err := s.controls(ctx, r.GetSessionId())
	if err == nil {
		_, err = s.Gpd.Respond(ctx, &pb.RespondRequest{SessionId: r.GetSessionId(), Response: r.GetResponse()})
	}
	return &pb.RespondInSessionResponse{}, err
}

// ChangeSession implements the API.
func (s *Server) ChangeSession(ctx context.Context, r *pb.ChangeSessionRequest) (*pb.ChangeSessionResponse, error) {
	c, err := s.controls(ctx, r.GetSessionId())
	if err != nil {
		return nil, err
	}
	if r.GetPaused() {
		paused, err := c.gateway.Pause(context.WithoutCancel(ctx), &pb.PauseRequest{DeviceId: c.device.GetDeviceId(), Operator: c.operator, Reason: "paused in the clinic"})
		s.Audit.WriteLater(ctx, actOn(c.session, "session.pause", ""))
		return &pb.ChangeSessionResponse{Session: c.session, Device: paused.GetDevice()}, err
	}
	isResumption := c.session.GetProtocol() != nil && r.Paused != nil && r.GetMode() == pb.Mode_MODE_UNSPECIFIED && len(r.GetCurrents()) == 0
	if c.session.GetKind() != pb.SessionKind_SESSION_KIND_WALK && !isResumption {
		return nil, refuse("only a walk can be changed; end this session, and start another")
	}
	if r.GetDeviceRevision() != c.device.GetRevision() {
		return nil, status.Error(codes.Aborted, "the stimulator has changed since you last saw it; look, and ask again")
	}
	c.session.Prescription.Channels = c.device.GetPrescription().GetChannels() // the mirror may lag another replica's change
	next, detail, err := changed(c.session, r)
	if err == nil {
		err = s.Audit.Write(ctx, actOn(c.session, "session.change", detail))
	}
	if err == nil {
		err = s.apply(context.WithoutCancel(ctx), c, next, r)
	}
	return &pb.ChangeSessionResponse{Session: c.session, Device: c.device}, err
}

// changed returns the session with a request's mode and currents, and the change in words.
func changed(session *pb.Session, r *pb.ChangeSessionRequest) (_ *pb.Session, detail string, err error) {
	next := proto.CloneOf(session)
	var words []string
	if mode := r.GetMode(); mode != pb.Mode_MODE_UNSPECIFIED && mode != latestMode(session) {
		next.Modes, words, err = append(next.Modes, mode), append(words, mode.String()), checkMode(mode)
	}
	if len(r.GetCurrents()) > stim.MaxChannels {
		return nil, "", status.Errorf(codes.InvalidArgument, "there are at most %d channels", stim.MaxChannels)
	}
	for _, asked := range r.GetCurrents() {
		channels := next.GetPrescription().GetChannels()
		i := slices.IndexFunc(channels, func(c *pb.Channel) bool { return c.GetNumber() == asked.GetChannel() })
		if i < 0 {
			return nil, "", status.Errorf(codes.InvalidArgument, "the prescription has no channel %d", asked.GetChannel())
		}
		channels[i].CurrentMa, words = asked.GetCurrentMa(), append(words, fmt.Sprintf("channel %d to %g mA", asked.GetChannel(), asked.GetCurrentMa()))
	}
	if r.Paused != nil {
		words = append(words, "resumed")
	}
	_, invalid := prescriptionOf(next)
	return next, strings.Join(words, ", "), cmp.Or(err, invalid)
}

func latestMode(session *pb.Session) pb.Mode {
	if modes := session.GetModes(); len(modes) > 0 {
		return modes[len(modes)-1]
	}
	return pb.Mode_MODE_UNSPECIFIED
}

// apply always goes through the gateway first. Its revision lets only one of two
// changes through, and its journal gets the mode too.
func (s *Server) apply(ctx context.Context, c *controls, next *pb.Session, r *pb.ChangeSessionRequest) error {
	p := wire.ToPrescription(next.GetPrescription())
	p.Pattern = pattern(p, latestMode(next))
	inForce := wire.Prescription(p)
	done, err := c.gateway.Change(ctx, &pb.ChangeRequest{
		DeviceId: c.device.GetDeviceId(), Revision: c.device.GetRevision(), Prescription: inForce, Operator: c.operator, Reason: "changed in the clinic",
	})
	if err != nil {
		return err
	}
	c.device = done.GetDevice()
	if latestMode(next) != latestMode(c.session) {
		if _, err := s.Gpd.ChangePattern(ctx, &pb.ChangePatternRequest{SessionId: next.GetSessionId(), Pattern: inForce.GetPattern()}); err != nil {
			return err
		}
	}
	stored, err := s.sessions.Change(ctx, next.GetSessionId(), func(session *pb.Session) {
		session.Modes, session.Prescription.Channels = next.GetModes(), inForce.GetChannels()
	})
	if c.session = stored.Value; err != nil || r.Paused == nil {
		return err
	}
	if _, err := s.Gpd.Supervise(ctx, &pb.SuperviseRequest{SessionId: next.GetSessionId(), Resume: true}); err != nil || !c.device.GetPaused() {
		return err
	}
	resumed, err := c.gateway.Resume(ctx, &pb.ResumeRequest{DeviceId: c.device.GetDeviceId(), Revision: c.device.GetRevision(), Operator: c.operator, Reason: "resumed in the clinic"})
	c.device = resumed.GetDevice()
	return err
}
