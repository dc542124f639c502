package service

import (
	"context"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/telemetry"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// tracedAPI begins a job's trace, under the caller's if it sends one.
type tracedAPI struct {
	pb.AnalysisServiceServer
	tracer trace.Tracer
}

func (t tracedAPI) SubmitJob(ctx context.Context, r *pb.SubmitJobRequest) (*pb.SubmitJobResponse, error) {
	for _, parent := range metadata.ValueFromIncomingContext(ctx, telemetry.ParentHeader) {
		ctx = telemetry.WithParent(ctx, parent)
	}
	ctx, span := t.tracer.Start(ctx, "submit job", trace.WithSpanKind(trace.SpanKindServer))
	defer span.End()
	response, err := t.AnalysisServiceServer.SubmitJob(ctx, r)
	if err != nil {
		span.SetStatus(codes.Error, status.Code(err).String()) // its text may name a file
		return nil, err
	}
	span.SetAttributes(attribute.String("ambula.job", response.GetJob().GetJobId()))
	return response, nil
}
