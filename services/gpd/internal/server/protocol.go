package server

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/record"
	"github.com/ambula-rehab/ambula/internal/stim/protocol"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/gpd/internal/conduct"
)

// probeEvery keeps the two clocks' bounds within a tenth of a millisecond of their best.
const probeEvery = 100 * time.Millisecond

// sensory is the part of a walk that conducts a protocol in place of following frames.
type sensory struct {
	*walk
	settings  *pb.Protocol
	hasSignal bool
	// responded wakes the loop, so that a chosen level is given from its start.
	responded chan struct{}
	conductor *conduct.Conductor // the walk's mutex guards it

	// Only the walk's goroutine uses these.
	sent   conduct.Wish
	sentAt time.Duration
}

func newSensory(w *walk, r *pb.StartWalkRequest) (*sensory, error) {
	p, err := wire.ToProtocol(r.GetProtocol())
	if err != nil {
		return nil, err
	} else if r.GetDeviceId() == "" {
		return nil, errors.New("a protocol needs a device; name one")
	}
	s := &sensory{walk: w, settings: wire.Protocol(p, cmp.Or(r.GetProtocol().GetSeed(), rand.Uint64())), responded: make(chan struct{}, 1)}
	_, s.hasSignal = p.Signal()
	s.conductor = conduct.New(clock.Now(), p, s.settings.GetSeed(), s, w.notify)
	return s, nil
}

// Mark implements protocol.Log.
func (s *sensory) Mark(at time.Duration, text string) {
	marker := &pb.Marker{TimeNs: int64(at), Text: text}
	s.track.Add(record.EntryBytes, func(c *pb.Chunk) { c.Markers = append(c.Markers, marker) })
	// Apart, because the mutex is held, and a slow broker can block a publisher.
	go func() {
		if data, err := proto.Marshal(marker); err != nil || s.live.Publish(s.session.Markers(), data) != nil {
			s.metrics.unpublished.Add(1)
		}
	}()
}

// Trial implements protocol.Log.
func (s *sensory) Trial(t protocol.Trial) {
	s.track.Add(record.EntryBytes, func(c *pb.Chunk) { c.Trials = append(c.Trials, wire.Trial(t)) })
}

func (s *sensory) conduct(ctx context.Context) {
	s.track.Add(proto.Size(s.settings), func(c *pb.Chunk) { c.Protocol = s.settings })
	ctx, stop := context.WithCancel(ctx)
	var probes sync.WaitGroup
	defer probes.Wait()
	defer stop()
	probes.Go(func() { probe(ctx, s.probeGateway) })
	if s.hasSignal {
		probes.Go(func() { probe(ctx, s.probeSource) })
	}
	timer := time.NewTimer(0)
	defer timer.Stop()
	for activeAt := clock.Now(); clock.Now()-activeAt < abandonAfter; {
		select {
		case msg := <-s.frames:
			s.take(msg)
		case <-s.responded:
		case <-timer.C:
		case <-ctx.Done():
			return
		}
		if timer.Reset(s.command() - clock.Now()); s.link.current.Load() != nil {
			activeAt = clock.Now()
		}
	}
	s.log.Warn("a protocol has had no stimulator for long, and is ended", "for", abandonAfter)
}

func probe(ctx context.Context, ask func(context.Context)) {
	for tick := time.Tick(probeEvery); ctx.Err() == nil; {
		within, cancel := context.WithTimeout(ctx, answerWithin)
		ask(within)
		cancel()
		select {
		case <-tick:
		case <-ctx.Done():
		}
	}
}

func (s *sensory) probeGateway(ctx context.Context) {
	asked := clock.Now()
	if state, err := s.link.gateway.GetDevice(ctx, &pb.GetDeviceRequest{DeviceId: s.link.attach.GetDeviceId()}); err == nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.conductor.ReadGateway(asked, clock.Now(), time.Duration(state.GetDevice().GetClockNs()), state.GetDevice().GetPaused())
	}
}

func (s *sensory) probeSource(ctx context.Context) {
	asked := clock.Now()
	var reading pb.ClockReading
	if reply, err := s.live.RequestWithContext(ctx, s.session.Clock(), nil); err == nil && proto.Unmarshal(reply.Data, &reading) == nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.conductor.ReadSource(asked, clock.Now(), time.Duration(reading.GetNowNs()))
	}
}

func (s *sensory) take(msg *nats.Msg) {
	var (
		samples pb.LiveSamples
		period  pb.PulsePeriod
	)
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case msg.Subject == s.session.Samples() && proto.Unmarshal(msg.Data, &samples) == nil:
		taken := conduct.Samples{
			Label: samples.GetChannel().GetLabel(), Unit: samples.GetChannel().GetUnit(), Values: samples.GetValues(),
			Arrived: time.Duration(samples.GetArrivedNs()), Zero: time.Duration(samples.GetZeroNs()), Origin: wire.ToOrigin(samples.GetOrigin()),
		}
		for _, at := range samples.GetTimesNs() {
			taken.Times = append(taken.Times, time.Duration(at))
		}
		s.conductor.Take(clock.Now(), taken)
	case msg.Subject == s.session.Pulses() && proto.Unmarshal(msg.Data, &period) == nil:
		for _, p := range period.GetPulses() {
			s.conductor.Confirm(time.Duration(p.GetTimeNs()), int(p.GetChannel()))
		}
	}
}

// command sends the wish if it has changed or is due for renewal, and returns when to ask again.
func (s *sensory) command() (next time.Duration) {
	attachment := s.link.current.Load()
	s.mu.Lock()
	now := clock.Now()
	wish := s.conductor.Wish(now, attachment != nil)
	offset, _ := s.conductor.SessionOffset(now)
	s.mu.Unlock()

	// A single pulse ends by itself. A command that followed it at once could take it back.
	isNew := wish.IsSingle || !s.sent.IsSingle && wish.Levels != s.sent.Levels || wish.IsHeld != s.sent.IsHeld
	if isNew || now-s.sentAt >= heartbeat {
		s.sent, s.sentAt = wish, now
		if attachment != nil {
			attachment.command = pb.Command{Levels: wish.Levels[:], Single: wish.IsSingle, Origin: wire.Origin(wish.Origin), Hold: hold(wish.IsLost, wish.IsHeld)}
			if wish.Origin != gait.UnknownOrigin {
				attachment.command.SensorOffsetNs = new(int64(offset))
			}
			if attachment.send(now) != nil {
				s.metrics.unsent.Add(1)
			}
		}
	}
	if next = s.sentAt + heartbeat; wish.Next > now {
		return min(next, wish.Next)
	}
	return next
}

// respond is called with the mutex held.
func (s *sensory) respond(r *pb.Response) error {
	if s == nil {
		return errors.New("a walk takes no responses")
	}
	training, isTraining := s.conductor.Run.(*protocol.Training)
	if !isTraining {
		return errors.New("only the training of a code takes responses")
	}
	now := s.conductor.SessionTime(clock.Now())
	defer func() {
		select {
		case s.responded <- struct{}{}:
		default:
		}
	}()
	switch kind := r.GetKind().(type) {
	case *pb.Response_Feel:
		return training.Feel(now, int(kind.Feel))
	case *pb.Response_Begin:
		return training.Begin(now)
	case *pb.Response_Answer:
		return training.Answer(now, int(kind.Answer))
	default:
		return errors.New("the response is missing; set one of feel, begin and answer")
	}
}

// describe is called with the mutex held.
func (s *sensory) describe() *pb.ProtocolState {
	m := wire.ProtocolState(s.conductor.State())
	_, within := s.conductor.SessionOffset(clock.Now())
	m.Hold, m.Channel, m.ClockErrorMs = string(s.conductor.Hold), s.conductor.Label, within.Seconds()*1000
	return m
}
