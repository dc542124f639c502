// Package telemetry holds a process's OpenTelemetry metrics and serves them to
// Prometheus. No metric has a label for a patient or a session.
package telemetry

import (
	"context"
	"fmt"
	"net/http"
	"sync"
	"sync/atomic"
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

	mu       sync.Mutex // guards counters
	counters map[series]Counter
}

// New returns metrics that share nothing with any others in the process.
func New() (*Metrics, error) {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	reader, err := exporter.New(exporter.WithRegisterer(registry), exporter.WithoutScopeInfo())
	if err != nil {
		return nil, fmt.Errorf("cannot set up metrics: %w", err)
	}
	return &Metrics{meter: sdk.NewMeterProvider(sdk.WithReader(reader)).Meter("ambula"), registry: registry, counters: map[series]Counter{}}, nil
}

// Handler serves /metrics.
func (m *Metrics) Handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{})
}

// Counter is one series of a counter. Adding to it is one atomic step; its labels are looked at only by a scrape.
type Counter struct{ count *atomic.Int64 }

type series struct {
	name   string
	labels attribute.Distinct
}

// Counter returns a series that starts at zero, so that an alert sees its first rise.
func (m *Metrics) Counter(name, description string, labels ...attribute.KeyValue) Counter {
	set := attribute.NewSet(labels...)
	m.mu.Lock()
	defer m.mu.Unlock()
	key := series{name, set.Equivalent()}
	if c, exists := m.counters[key]; exists {
		return c
	}
	c := Counter{new(atomic.Int64)}
	m.counters[key] = c
	counter, err := m.meter.Int64ObservableCounter(name, metric.WithDescription(description))
	if err == nil {
		_, err = m.meter.RegisterCallback(func(_ context.Context, o metric.Observer) error {
			o.ObserveInt64(counter, c.count.Load(), metric.WithAttributeSet(set))
			return nil
		}, counter)
	}
	if err != nil {
		otel.Handle(err)
	}
	return c
}

// Drops returns the series that counts one kind of thing thrown away for one reason.
func (m *Metrics) Drops(service, what, reason string) Counter {
	return m.Counter("ambula.dropped", "Things thrown away, by service, kind and reason.",
		attribute.String("service", service), attribute.String("what", what), attribute.String("reason", reason))
}

// Add counts n more.
func (c Counter) Add(n int) { c.count.Add(int64(n)) }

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
