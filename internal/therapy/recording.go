package therapy

import (
	"context"
	"errors"
	"io"
	"maps"
	"slices"
	"time"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/record"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// Recording is what the services stored of a session, each list in the order in which it happened.
type Recording struct {
	Source    *pb.SourceInfo
	Frames    []gait.Frame
	Events    []gait.Event
	Pulses    []stim.Delivered
	Notices   []gait.Notice
	Journal   []*pb.DeviceEvent
	Latencies []time.Duration
	// Protocol is set if it was a sensory protocol.
	Protocol *pb.Protocol

	// ends holds each track's end, or nil while it has none.
	ends map[string]*pb.TrackEnd
}

// ReadRecording fetches a session. With an error, it returns what came before it.
func ReadRecording(ctx context.Context, acquisition pb.AcquisitionServiceClient, session bus.Session) (*Recording, error) {
	return read(ctx, acquisition, session, func(*pb.Chunk) error { return nil })
}

// ReadSignals is ReadRecording, with all that the session's live sensors gave.
func ReadSignals(ctx context.Context, acquisition pb.AcquisitionServiceClient, session bus.Session) (*Recording, []record.Signal, error) {
	var signals record.Signals
	r, err := read(ctx, acquisition, session, signals.Add)
	return r, signals.Take(), err
}

func read(ctx context.Context, acquisition pb.AcquisitionServiceClient, session bus.Session, also func(*pb.Chunk) error) (*Recording, error) {
	r := &Recording{}
	stream, err := acquisition.ReadRecording(ctx, &pb.ReadRecordingRequest{SessionId: string(session)})
	for err == nil {
		var response *pb.ReadRecordingResponse
		if response, err = stream.Recv(); err == nil {
			r.Add(response.GetChunk())
			err = also(response.GetChunk())
		}
	}
	if errors.Is(err, io.EOF) {
		return r, nil
	}
	return r, explain("acquisition", err)
}

// Add takes the next stored chunk.
func (r *Recording) Add(c *pb.Chunk) {
	if r.ends == nil {
		r.ends = map[string]*pb.TrackEnd{}
	}
	r.ends[c.GetTrackId()] = c.GetEnd()
	if c.GetSource() != nil {
		r.Source = c.GetSource()
	}
	if c.GetProtocol() != nil {
		r.Protocol = c.GetProtocol()
	}
	for _, m := range c.GetFrames() {
		if frame, ok := wire.ToFrame(m); ok {
			r.Frames = append(r.Frames, frame)
		}
	}
	for _, e := range c.GetEvents() {
		r.Events = append(r.Events, wire.ToEvent(e))
	}
	for _, p := range c.GetPulses() {
		r.Pulses = append(r.Pulses, wire.ToPulse(p))
	}
	for _, n := range c.GetNotices() {
		r.Notices = append(r.Notices, wire.ToNotice(n))
	}
	for _, micros := range c.GetLatenciesUs() {
		r.Latencies = append(r.Latencies, time.Duration(micros)*time.Microsecond)
	}
	r.Journal = append(r.Journal, c.GetDeviceEvents()...)
}

// Prescription returns the last that the stimulator was given, and whether there is one.
func (r *Recording) Prescription() (p stim.Prescription, ok bool) {
	for _, entry := range r.Journal {
		if entry.GetPrescription() != nil {
			p, ok = wire.ToPrescription(entry.GetPrescription()), true
		}
	}
	return p, ok
}

// IsSimulated reports whether the source was simulated, or a protocol's stimuli were felt by nobody.
func (r *Recording) IsSimulated() bool {
	return r.Source.GetOrigin() == pb.Origin_ORIGIN_SIMULATED || r.Protocol != nil && slices.ContainsFunc(r.Journal, (*pb.DeviceEvent).GetEmulated)
}

// IsWhole reports whether every track that has begun has ended.
func (r *Recording) IsWhole() bool { return !slices.Contains(slices.Collect(maps.Values(r.ends)), nil) }
