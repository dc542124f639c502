// Package gateway puts a guard in front of each stimulator, and serves them over gRPC.
package gateway

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"go.opentelemetry.io/otel/trace"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/record"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/stim/guard"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/device"
)

// Device is a stimulator that the gateway holds.
type Device struct {
	ID    string
	Model device.Model
	Port  string
}

// Server is the StimulatorService.
type Server struct {
	pb.UnimplementedStimulatorServiceServer
	*shared
	stations []*station
}

// shared is what a gateway's stations have in common.
type shared struct {
	recorder *record.Recorder
	metrics  *metrics
	live     *livePulses
	// ownTrack takes the events that belong to no arming.
	ownTrack *record.Track
	tracer   trace.Tracer
}

// New returns a gateway whose devices are all disarmed.
func New(h *host.Host, recorder *record.Recorder, devices []Device) (*Server, error) {
	ownTrack, err := recorder.NewTrack(OwnJournal)
	if err != nil {
		return nil, err
	}
	metrics := newMetrics(h.Metrics)
	s := &Server{shared: &shared{recorder, metrics, startLivePulses(h.Live.Publish, metrics.unpublished.Add), ownTrack, h.Traces.Tracer("stimulator")}}
	for _, d := range devices {
		s.stations = append(s.stations, newStation(d, s.shared, h.Log.With("device", d.ID)))
	}
	return s, nil
}

// Close ends all output for good, and returns when every device is off.
func (s *Server) Close() {
	var closing sync.WaitGroup
	for _, st := range s.stations {
		closing.Go(st.close)
	}
	closing.Wait()
	s.live.close()
	s.ownTrack.Close()
}

func (s *Server) station(id string) (*station, error) {
	for _, st := range s.stations {
		if st.ID == id {
			return st, nil
		}
	}
	return nil, status.Errorf(codes.NotFound, "this gateway has no stimulator %.80q; ListDevices names those that it has", id)
}

// ListDevices implements the API.
func (s *Server) ListDevices(context.Context, *pb.ListDevicesRequest) (*pb.ListDevicesResponse, error) {
	response := &pb.ListDevicesResponse{}
	for _, st := range s.stations {
		response.Devices = append(response.Devices, st.describe())
	}
	return response, nil
}

// GetDevice implements the API.
func (s *Server) GetDevice(_ context.Context, r *pb.GetDeviceRequest) (*pb.GetDeviceResponse, error) {
	st, err := s.station(r.GetDeviceId())
	if err != nil {
		return nil, err
	}
	return &pb.GetDeviceResponse{Device: st.describe()}, nil
}

// Arm implements the API.
func (s *Server) Arm(ctx context.Context, r *pb.ArmRequest) (*pb.ArmResponse, error) {
	st, err := s.signedStation(r)
	if err != nil {
		return nil, err
	}
	session, err := wire.ToSession(r.GetSessionId())
	if err != nil {
		return nil, err
	}
	if session == OwnJournal {
		return nil, status.Errorf(codes.InvalidArgument, "%s is the gateway's own journal; give the session another id", session)
	}
	arming := guard.Arming{
		Session: string(session), Prescription: wire.ToPrescription(r.GetPrescription()),
		Origin: wire.ToOrigin(r.GetOrigin()), NoPatient: r.GetNoPatient(), IsPaused: r.GetPaused(),
	}
	who := sign(r.GetOperator(), r.GetReason())
	if arming.NoPatient {
		who.reason += " (no patient connected)"
	}
	if arming.IsPaused {
		who = who.as("paused")
	}
	if err := st.arm(ctx, r.GetRevision(), arming, who); err != nil {
		return nil, toStatus(err)
	}
	return &pb.ArmResponse{Device: st.describe()}, nil
}

// Change implements the API.
func (s *Server) Change(_ context.Context, r *pb.ChangeRequest) (*pb.ChangeResponse, error) {
	st, err := s.signedStation(r)
	if err != nil {
		return nil, err
	}
	if err := st.change(r.GetRevision(), wire.ToPrescription(r.GetPrescription()), sign(r.GetOperator(), r.GetReason())); err != nil {
		return nil, toStatus(err)
	}
	return &pb.ChangeResponse{Device: st.describe()}, nil
}

// TestChannel implements the API.
func (s *Server) TestChannel(_ context.Context, r *pb.TestChannelRequest) (*pb.TestChannelResponse, error) {
	st, err := s.signedStation(r)
	if err != nil {
		return nil, err
	}
	who := sign(r.GetOperator(), fmt.Sprintf("%g mA on channel %d", r.GetCurrentMa(), r.GetChannel()))
	if err := st.test(time.Duration(r.GetIssuedNs()), int(r.GetChannel()), stim.Milliamps(r.GetCurrentMa()), who); err != nil {
		return nil, toStatus(err)
	}
	return &pb.TestChannelResponse{Device: st.describe()}, nil
}

// Pause implements the API.
func (s *Server) Pause(_ context.Context, r *pb.PauseRequest) (*pb.PauseResponse, error) {
	st, err := s.station(r.GetDeviceId())
	if err != nil {
		return nil, err
	}
	st.pause(sign(r.GetOperator(), r.GetReason()))
	return &pb.PauseResponse{Device: st.describe()}, nil
}

// Resume implements the API.
func (s *Server) Resume(_ context.Context, r *pb.ResumeRequest) (*pb.ResumeResponse, error) {
	st, err := s.signedStation(r)
	if err != nil {
		return nil, err
	}
	if err := st.resume(r.GetRevision(), sign(r.GetOperator(), r.GetReason())); err != nil {
		return nil, toStatus(err)
	}
	return &pb.ResumeResponse{Device: st.describe()}, nil
}

// Disarm implements the API.
func (s *Server) Disarm(ctx context.Context, r *pb.DisarmRequest) (*pb.DisarmResponse, error) {
	st, err := s.station(r.GetDeviceId())
	if err != nil {
		return nil, err
	}
	if last := st.end(pb.DeviceEventKind_DEVICE_EVENT_KIND_DISARMED, sign(r.GetOperator(), r.GetReason())); last != nil {
		if err := last.track.Stored(ctx); err != nil {
			st.log.Warn("disarmed, but the journal is not stored", "error", err)
		}
	}
	return &pb.DisarmResponse{Device: st.describe()}, nil
}

// Stop implements the API.
func (s *Server) Stop(_ context.Context, r *pb.StopRequest) (*pb.StopResponse, error) {
	stations := s.stations
	if r.GetDeviceId() != "" {
		st, err := s.station(r.GetDeviceId())
		if err != nil {
			return nil, err
		}
		stations = []*station{st}
	}
	who := sign(r.GetOperator(), r.GetReason())
	for _, st := range stations {
		st.end(pb.DeviceEventKind_DEVICE_EVENT_KIND_STOPPED, who)
	}
	response := &pb.StopResponse{}
	for _, st := range stations {
		st.log.Warn("emergency stop", "operator", who.operator, "reason", who.reason)
		response.Devices = append(response.Devices, st.describe())
	}
	return response, nil
}

type signedRequest interface {
	GetDeviceId() string
	GetOperator() string
}

// signedStation is for requests that can raise output, which must say who asks.
func (s *Server) signedStation(r signedRequest) (*station, error) {
	if r.GetOperator() == "" {
		return nil, status.Error(codes.InvalidArgument, "the request does not say who makes it; set operator")
	}
	return s.station(r.GetDeviceId())
}

func toStatus(err error) error {
	code := codes.FailedPrecondition
	switch {
	case errors.Is(err, guard.ErrInvalid):
		code = codes.InvalidArgument
	case errors.Is(err, errOldRevision), errors.Is(err, guard.ErrLate), errors.Is(err, guard.ErrOutOfOrder):
		code = codes.Aborted
	}
	return status.Error(code, err.Error())
}
