package server

import (
	"context"
	"time"

	"github.com/nats-io/nats.go"
	"go.opentelemetry.io/otel/trace"
	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/record"
	"github.com/ambula-rehab/ambula/internal/telemetry"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/gpd/internal/follow"
)

const (
	heartbeat = 40 * time.Millisecond
	// renewAfter lets a frame carry the heartbeat, which saves a timer's wake-up.
	renewAfter = 25 * time.Millisecond
	// abandonAfter ends a walk whose client and source are both gone.
	abandonAfter = 10 * time.Minute

	readClockEvery  = 2 * time.Second
	readClockWithin = follow.StaleAfter / 2
)

// loop is the path from a frame to a command. Only the walk's goroutine uses it.
type loop struct {
	*walk
	decoder    decoder
	timer      *time.Timer
	attachment *attachment
	wish       follow.Wish

	sentAt, heardAt, askedClockAt time.Duration
	// renewedByFrameOf is on acquisition's clock.
	renewedByFrameOf time.Duration
}

// follow waits on the frames alone, since a select for each would cost as much as
// its detection. The timer and the walk's end put a nil among them.
func (w *walk) follow(ctx context.Context) {
	over := make(chan struct{})
	defer close(over)
	nudge := func() {
		select {
		case w.frames <- nil:
		case <-over:
		}
	}
	l := loop{walk: w, timer: time.AfterFunc(heartbeat, nudge), heardAt: clock.Now()}
	defer l.timer.Stop()
	defer context.AfterFunc(ctx, nudge)()
	for {
		switch msg := <-w.frames; {
		case msg != nil:
			l.take(ctx, msg)
		case ctx.Err() != nil:
			l.takeQueued(ctx)
			return
		case clock.Now()-l.heardAt > abandonAfter:
			w.log.Warn("a walk has had no frames for long, and is ended", "for", abandonAfter)
			return
		default:
			l.command(clock.Now(), 0, "")
		}
	}
}

func (l *loop) takeQueued(ctx context.Context) {
	for range len(l.frames) {
		if msg := <-l.frames; msg != nil {
			l.take(ctx, msg)
		}
	}
}

func (l *loop) take(ctx context.Context, msg *nats.Msg) {
	live, frame, ok := l.decoder.decode(msg.Data)
	if !ok {
		l.metrics.unreadable.Add(1)
		return
	}
	l.keepClock(ctx)

	l.mu.Lock()
	l.heardAt = clock.Now()
	out := l.follower.Take(l.heardAt, follow.Frame{
		Frame: frame, Sequence: live.GetSequence(), Arrived: time.Duration(live.GetArrivedNs()), Origin: wire.ToOrigin(live.GetOrigin()),
	})
	l.mu.Unlock()
	arrived := time.Duration(live.GetArrivedNs())
	if span := l.stride.event(out, arrived, l.heardAt); span == nil {
		l.command(l.heardAt, arrived, "")
	} else {
		l.command(l.heardAt, arrived, telemetry.Parent(trace.ContextWithSpan(ctx, span)))
		span.End()
	}
	if parent := live.GetTraceParent(); parent != "" {
		l.stride.sample(parent, l.heardAt)
	}
	l.report(out)
}

// keepClock waits for a reading of acquisition's clock only when there is none to go on.
func (l *loop) keepClock(ctx context.Context) {
	since := clock.Now() - l.askedClockAt
	if since < follow.StaleAfter {
		return
	}
	l.mu.Lock()
	knowsClock := l.follower.KnowsClock()
	l.mu.Unlock()
	switch {
	case !knowsClock:
		l.readClock(ctx)
	case since >= readClockEvery:
		go l.readClock(ctx)
	default:
		return
	}
	l.askedClockAt = clock.Now()
}

func (w *walk) readClock(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, readClockWithin)
	defer cancel()
	asked := clock.Now()
	reply, err := w.live.RequestWithContext(ctx, w.session.Clock(), nil)
	var reading pb.ClockReading
	if err != nil || proto.Unmarshal(reply.Data, &reading) != nil {
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.follower.ReadClock(asked, time.Duration(reading.GetNowNs()))
}

// command sends the wish if it has changed or is due for renewal. frameArrived is 0 if the timer asks.
func (l *loop) command(now time.Duration, frameArrived time.Duration, traceParent string) {
	attachment := l.link.current.Load()
	l.mu.Lock()
	if attachment != l.attachment {
		l.follower.SuspendAll() // a device that was just armed must not start in mid-stride
	}
	wish, holds, sensorTime := l.follower.Wish(now), l.follower.Holds(now, heartbeat), l.follower.SensorTime(now)
	l.mu.Unlock()
	if frameArrived != 0 {
		// Going by the frames' own times too, the latency metric has as many samples of a stall as of any other time.
		isDue := now-l.sentAt >= renewAfter || frameArrived-l.renewedByFrameOf >= renewAfter
		if !isDue && wish == l.wish && attachment == l.attachment && traceParent == "" {
			return
		}
		l.renewedByFrameOf = frameArrived
	}
	l.attachment, l.wish, l.sentAt = attachment, wish, now
	l.timer.Reset(holds)
	if attachment == nil {
		return
	}
	attachment.command = pb.Command{
		Levels: l.wish.Levels[:], Origin: wire.Origin(wish.Origin), Hold: hold(wish.IsLost, wish.IsBlind),
		SensorTimeNs: int64(sensorTime), FrameArrivedNs: int64(frameArrived), TraceParent: traceParent,
	}
	if attachment.send(now) != nil {
		l.metrics.unsent.Add(1)
	}
}

// report counts, publishes and records, after the command has left.
func (l *loop) report(out follow.Outcome) {
	l.metrics.frames.Add(1)
	if out.IsRepeat {
		l.metrics.repeated.Add(1)
	}
	if out.IsStale {
		l.metrics.stale.Add(1)
	}
	if out.Lost > 0 {
		l.metrics.lost.Add(out.Lost)
	}
	if !out.HasEvent {
		return
	}
	l.metrics.events[out.Event.Phase].Add(1)
	event := wire.Event(out.Event)
	if event.Stale = out.IsStale; !out.IsStale {
		if data, err := proto.Marshal(event); err != nil || l.live.Publish(l.session.Events(), data) != nil {
			l.metrics.unpublished.Add(1)
		}
	}
	l.track.Add(record.EntryBytes, func(c *pb.Chunk) { c.Events = append(c.Events, event) })
}
