// Package server serves acquisition over gRPC, with a feed for each session.
package server

import (
	"context"
	"sync"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/record"
	"github.com/ambula-rehab/ambula/internal/telemetry"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/acquisition/internal/markers"
	"github.com/ambula-rehab/ambula/services/acquisition/internal/sensor"
	"github.com/ambula-rehab/ambula/services/acquisition/internal/source"
)

const (
	maxSessions = 5000
	rememberFor = 10 * time.Minute
)

// Server is the AcquisitionService.
type Server struct {
	pb.UnimplementedAcquisitionServiceServer
	host                         *host.Host
	recorder                     *record.Recorder
	sensors                      []*sensor.Sensor
	outlets                      map[string]*markers.Outlets // by insole
	frames, unpublished, skipped telemetry.Counter
	clock                        speakingClock
	feeding                      sync.WaitGroup

	mu       sync.Mutex // guards the fields below
	feeds    map[bus.Session]*feed
	isClosed bool
}

// New returns a server with no sessions. An insole's outlets, if it has any, get its sessions' markers.
func New(h *host.Host, recorder *record.Recorder, specs []sensor.Spec, outlets map[string]*markers.Outlets) *Server {
	s := &Server{
		host: h, recorder: recorder, outlets: outlets, clock: startSpeakingClock(), feeds: map[bus.Session]*feed{},
		frames:      h.Metrics.Counter("ambula.acquisition.frames", "Frames taken from sources."),
		unpublished: h.Metrics.Drops("acquisition", "live_frame", "nats_away"),
		skipped:     h.Metrics.Drops("acquisition", "sample", "unreadable"),
	}
	for _, spec := range specs {
		s.sensors = append(s.sensors, sensor.New(spec, s.skipped))
	}
	return s
}

// Close ends every source, and returns when their recordings are on disk.
func (s *Server) Close() {
	s.mu.Lock()
	s.isClosed = true
	for _, f := range s.feeds {
		f.stop()
	}
	s.mu.Unlock()
	s.feeding.Wait()
	s.clock.stop()
}

// StartAcquisition implements the API.
func (s *Server) StartAcquisition(ctx context.Context, r *pb.StartAcquisitionRequest) (*pb.StartAcquisitionResponse, error) {
	session, err := wire.ToSession(r.GetSessionId())
	if err != nil {
		return nil, err
	}
	if _, err := s.feed(string(session)); err == nil {
		return nil, errAcquired(session)
	}
	src, err := s.open(ctx, session, r.GetSource())
	if err != nil {
		return nil, err
	}
	f, err := s.start(ctx, session, src)
	if err != nil {
		src.Close()
		return nil, err
	}
	return &pb.StartAcquisitionResponse{Acquisition: f.describe()}, nil
}

func errAcquired(session bus.Session) error {
	return status.Errorf(codes.AlreadyExists, "session %s has been acquired; use a new id", session)
}

func (s *Server) open(ctx context.Context, session bus.Session, m *pb.Source) (source.Source, error) {
	if m.GetLive() != nil {
		return s.openLive(ctx, session, m.GetLive())
	}
	src, err := toSource(m)
	if err != nil {
		return src, status.Error(codes.InvalidArgument, err.Error())
	}
	return src, nil
}

func (s *Server) start(ctx context.Context, session bus.Session, src source.Source) (*feed, error) {
	isRecorded, err := s.recorder.Has(ctx, session)
	if err != nil {
		return nil, status.Errorf(codes.Unavailable, "cannot reach the recordings on NATS: %v", err)
	}
	if err := s.recorder.CheckRoom(ctx); err != nil {
		return nil, status.Error(codes.ResourceExhausted, err.Error())
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.isClosed:
		return nil, status.Error(codes.Unavailable, "acquisition is shutting down")
	case isRecorded || s.feeds[session] != nil:
		return nil, errAcquired(session)
	case len(s.feeds) >= maxSessions:
		return nil, status.Errorf(codes.ResourceExhausted, "acquisition has had %d sessions within %v; wait, or run another", maxSessions, rememberFor)
	}
	f, err := s.newFeed(session, src)
	if err != nil {
		return nil, status.Error(codes.Unavailable, err.Error())
	}
	s.feeds[session] = f
	return f, nil
}

func (s *Server) forgetLater(session bus.Session) {
	time.AfterFunc(rememberFor, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.feeds, session)
	})
}

func (s *Server) feed(id string) (*feed, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if f := s.feeds[bus.Session(id)]; f != nil {
		return f, nil
	}
	return nil, status.Errorf(codes.NotFound, "acquisition has no source for session %.80q; it was never started, or the service has restarted", id)
}

// GetAcquisition implements the API.
func (s *Server) GetAcquisition(_ context.Context, r *pb.GetAcquisitionRequest) (*pb.GetAcquisitionResponse, error) {
	f, err := s.feed(r.GetSessionId())
	if err != nil {
		return nil, err
	}
	return &pb.GetAcquisitionResponse{Acquisition: f.describe()}, nil
}

// StopAcquisition implements the API.
func (s *Server) StopAcquisition(ctx context.Context, r *pb.StopAcquisitionRequest) (*pb.StopAcquisitionResponse, error) {
	f, err := s.feed(r.GetSessionId())
	if err != nil {
		return nil, err
	}
	f.stop()
	if err := f.track.Stored(ctx); err != nil {
		s.host.Log.Warn("a source has ended, but its recording is not stored", "session", f.session, "error", err)
	}
	return &pb.StopAcquisitionResponse{Acquisition: f.describe()}, nil
}

// ReadRecording implements the API.
func (s *Server) ReadRecording(r *pb.ReadRecordingRequest, stream pb.AcquisitionService_ReadRecordingServer) error {
	session, err := wire.ToSession(r.GetSessionId())
	if err != nil {
		return err
	}
	missing := status.Errorf(codes.NotFound, "nothing is recorded of session %s", session)
	for chunk, err := range s.recorder.Read(stream.Context(), session) {
		if err != nil {
			return status.Errorf(codes.Unavailable, "cannot read the recording: %v", err)
		}
		if err := stream.Send(&pb.ReadRecordingResponse{Chunk: chunk}); err != nil {
			return err
		}
		missing = nil
	}
	return missing
}
