package gateway

import (
	"context"

	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"

	"github.com/ambula-rehab/ambula/internal/stim/guard"
	"github.com/ambula-rehab/ambula/internal/telemetry"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// take gives a command to the guard, within a span if it is part of a traced stride.
func (st *station) take(link guard.Link, m *pb.Command) error {
	if m.GetTraceParent() == "" {
		return st.command(link, m)
	}
	_, span := st.tracer.Start(telemetry.WithParent(context.Background(), m.GetTraceParent()), "take command", trace.WithSpanKind(trace.SpanKindServer))
	defer span.End()
	err := st.command(link, m)
	if err != nil {
		span.SetStatus(codes.Error, err.Error())
	}
	return err
}
