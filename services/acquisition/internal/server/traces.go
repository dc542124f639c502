package server

import (
	"context"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"github.com/ambula-rehab/ambula/internal/telemetry"
)

const traceEvery = time.Minute

// sampleFrame begins a trace, in which gpd follows the next stride.
func (f *feed) sampleFrame(arrived time.Duration) (span trace.Span, parent string) {
	f.traceAt = arrived + traceEvery
	ctx, span := f.tracer.Start(context.Background(), "publish frame",
		trace.WithSpanKind(trace.SpanKindProducer), trace.WithAttributes(attribute.String("ambula.session", string(f.session))))
	return span, telemetry.Parent(ctx)
}
