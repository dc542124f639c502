package telemetry

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"strconv"
	"strings"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/sdk/resource"
	sdk "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"
	"go.opentelemetry.io/otel/trace/noop"
	"google.golang.org/grpc"
)

const (
	exportEvery = time.Second
	flushWithin = 2 * time.Second
	tlsPrefix   = "https://"
)

// Traces sends a process's spans to an OTLP receiver. Ending a span never waits:
// what a full queue cannot hold is dropped. A nil Traces is off.
type Traces struct{ queue sdk.SpanProcessor }

// CheckOTLP refuses what is not HOST:PORT, https://HOST:PORT or empty.
func CheckOTLP(addr string) error {
	name, port, err := net.SplitHostPort(strings.TrimPrefix(addr, tlsPrefix))
	if number, portErr := strconv.ParseUint(port, 10, 16); addr != "" && (err != nil || portErr != nil || number == 0 || name == "") {
		return fmt.Errorf("--otlp %.80q is not an address; use HOST:PORT, such as 127.0.0.1:4317, or https://HOST:PORT for TLS", addr)
	}
	return nil
}

// NewTraces returns nil for an empty address. The receiver need not be up yet.
func NewTraces(addr string, m *Metrics, log *slog.Logger) (*Traces, error) {
	if err := CheckOTLP(addr); err != nil || addr == "" {
		return nil, err
	}
	url := addr
	if !strings.HasPrefix(addr, tlsPrefix) {
		url = "http://" + addr
	}
	otlp, err := otlptracegrpc.New(context.Background(), otlptracegrpc.WithEndpointURL(url),
		otlptracegrpc.WithDialOption(grpc.WithNoProxy(), grpc.WithDisableServiceConfig()),
		otlptracegrpc.WithRetry(otlptracegrpc.RetryConfig{Enabled: false}), otlptracegrpc.WithTimeout(flushWithin))
	if err != nil {
		return nil, fmt.Errorf("--otlp %s: %w", addr, err)
	}
	counted := &countingExporter{SpanExporter: otlp, dropped: m.Drops("telemetry", "span", "receiver_away"), log: log.With("otlp", addr)}
	return &Traces{sdk.NewBatchSpanProcessor(counted, sdk.WithBatchTimeout(exportEvery))}, nil
}

// IsOn reports whether spans go anywhere.
func (t *Traces) IsOn() bool { return t != nil }

// Tracer returns a service's tracer. Each service has its own name in a trace, even when they share a process.
func (t *Traces) Tracer(service string) trace.Tracer {
	if t == nil {
		return noop.Tracer{}
	}
	name := resource.NewSchemaless(attribute.String("service.name", service), attribute.String("service.namespace", scope))
	return sdk.NewTracerProvider(sdk.WithSpanProcessor(t.queue), sdk.WithResource(name)).Tracer(scope)
}

// Close sends what is queued, unless the receiver is slow.
func (t *Traces) Close() {
	if t != nil {
		ctx, cancel := context.WithTimeout(context.Background(), flushWithin)
		defer cancel()
		_ = t.queue.Shutdown(ctx) // what was not sent is counted
	}
}

// countingExporter counts what a receiver misses, and logs once for each outage. Its queue calls it one batch at a time.
type countingExporter struct {
	sdk.SpanExporter
	dropped   Counter
	log       *slog.Logger
	isFailing bool
}

func (e *countingExporter) ExportSpans(ctx context.Context, spans []sdk.ReadOnlySpan) error {
	err := e.SpanExporter.ExportSpans(ctx, spans)
	if err != nil {
		e.dropped.Add(len(spans))
		if !e.isFailing {
			e.log.Warn("traces are dropped until their receiver answers", "error", err)
		}
	}
	e.isFailing = err != nil
	return nil
}
