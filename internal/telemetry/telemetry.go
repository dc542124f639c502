// Package telemetry holds a process's OpenTelemetry metrics and serves them to
// Prometheus. No metric has a label for a patient or a session.
package telemetry

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	exporter "go.opentelemetry.io/otel/exporters/prometheus"
	"go.opentelemetry.io/otel/metric"
	sdk "go.opentelemetry.io/otel/sdk/metric"
)

// Metrics makes instruments. It and they are safe for concurrent use.
type Metrics struct {
	meter    metric.Meter
	registry *prometheus.Registry
}

// New returns metrics that share nothing with any others in the process.
func New() (*Metrics, error) {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	reader, err := exporter.New(exporter.WithRegisterer(registry), exporter.WithoutScopeInfo())
	if err != nil {
		return nil, fmt.Errorf("cannot set up metrics: %w", err)
	}
	return &Metrics{meter: sdk.NewMeterProvider(sdk.WithReader(reader)).Meter("ambula"), registry: registry}, nil
}

// Handler serves /metrics.
func (m *Metrics) Handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{})
}

// Counter is one series of a counter. Its labels are bound once, off the loop's path.
type Counter struct {
	counter metric.Int64Counter
	labels  []metric.AddOption
}

// Counter returns a series that starts at zero, so that an alert sees its first rise.
func (m *Metrics) Counter(name, description string, labels ...attribute.KeyValue) Counter {
	counter, err := m.meter.Int64Counter(name, metric.WithDescription(description))
	if err != nil {
		otel.Handle(err)
	}
	c := Counter{counter: counter, labels: []metric.AddOption{metric.WithAttributeSet(attribute.NewSet(labels...))}}
	c.Add(0)
	return c
}

// Drops returns the series that counts one kind of thing thrown away for one reason.
func (m *Metrics) Drops(service, what, reason string) Counter {
	return m.Counter("ambula.dropped", "Things thrown away, by service, kind and reason.",
		attribute.String("service", service), attribute.String("what", what), attribute.String("reason", reason))
}

// Add counts n more.
func (c Counter) Add(n int) { c.counter.Add(context.Background(), int64(n), c.labels...) }

// Latency is a histogram of short times.
type Latency struct{ histogram metric.Float64Histogram }

// Latency returns a histogram with buckets from 0.1 ms to 250 ms.
func (m *Metrics) Latency(name, description string) Latency {
	histogram, err := m.meter.Float64Histogram(name, metric.WithDescription(description), metric.WithUnit("s"),
		metric.WithExplicitBucketBoundaries(1e-4, 2.5e-4, 5e-4, 1e-3, 2.5e-3, 5e-3, 0.01, 0.025, 0.05, 0.1, 0.25))
	if err != nil {
		otel.Handle(err)
	}
	return Latency{histogram}
}

// Record adds one time.
func (l Latency) Record(d time.Duration) { l.histogram.Record(context.Background(), d.Seconds()) }
