package server

import (
	"context"
	"log/slog"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/telemetry"
	"github.com/ambula-rehab/ambula/services/gpd/internal/follow"
)

// strideTrace traces the stride after a frame that acquisition has sampled: from
// a push-off to that leg's next, with a span for each of its gait events. Only the walk's goroutine uses it.
type strideTrace struct {
	tracer trace.Tracer
	log    *slog.Logger
	// sampled is valid while a stride is awaited or under way. stride is nil unless it is under way.
	sampled trace.SpanContext
	stride  trace.Span
	side    gait.Side
}

// sample takes the traceparent of a frame, which was heard at a time on clock.Now.
func (t *strideTrace) sample(parent string, heardAt time.Duration) {
	_, span := t.tracer.Start(telemetry.WithParent(context.Background(), parent), "receive frame",
		trace.WithSpanKind(trace.SpanKindConsumer), trace.WithTimestamp(onWall(heardAt)))
	if t.stride == nil && span.IsRecording() {
		t.sampled = span.SpanContext()
	}
	span.End()
}

// event returns the span of a gait event, or nil if it is not traced. The span
// starts when the frame reached acquisition, and the caller ends it once the command has left.
func (t *strideTrace) event(out follow.Outcome, arrived, heardAt time.Duration) trace.Span {
	if !t.sampled.IsValid() || !out.HasEvent {
		return nil
	}
	e, start := out.Event, trace.WithTimestamp(onWall(min(arrived, heardAt)))
	switch {
	case t.stride == nil && e.Phase == gait.PushOff:
		t.side = e.Side
		_, t.stride = t.tracer.Start(trace.ContextWithSpanContext(context.Background(), t.sampled), "stride", start)
	case t.stride == nil || e.Side != t.side:
		return nil
	case e.Phase == gait.PushOff || e.Phase == gait.Idle:
		t.end()
		return nil
	}
	_, span := t.tracer.Start(trace.ContextWithSpan(context.Background(), t.stride), e.Phase.String(), start,
		trace.WithSpanKind(trace.SpanKindClient), trace.WithAttributes(attribute.Bool("ambula.stale", out.IsStale)))
	span.AddEvent("frame received", trace.WithTimestamp(onWall(heardAt)))
	return span
}

func (t *strideTrace) end() {
	if t.stride != nil {
		t.stride.End()
		// A log that blocks must not hold up the walk.
		go t.log.InfoContext(trace.ContextWithSpan(context.Background(), t.stride), "a stride was traced")
	}
	t.sampled, t.stride = trace.SpanContext{}, nil
}

func onWall(at time.Duration) time.Time { return time.Now().Add(at - clock.Now()) }
