package telemetry

import (
	"context"
	"time"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"
)

// Gauge returns the function that sets a series, which starts at zero.
func (m *Metrics) Gauge(name, description string, labels ...attribute.KeyValue) (set func(int64)) {
	gauge, err := m.meter.Int64Gauge(name, metric.WithDescription(description))
	if err != nil {
		otel.Handle(err)
	}
	set = func(value int64) { gauge.Record(context.Background(), value, metric.WithAttributes(labels...)) }
	set(0)
	return set
}

// Duration returns the function that adds to a histogram with buckets from 0.1 s to an hour.
func (m *Metrics) Duration(name, description string, labels ...attribute.KeyValue) (record func(time.Duration)) {
	histogram, err := m.meter.Float64Histogram(name, metric.WithDescription(description), metric.WithUnit("s"),
		metric.WithExplicitBucketBoundaries(0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3600))
	if err != nil {
		otel.Handle(err)
	}
	return func(d time.Duration) {
		histogram.Record(context.Background(), d.Seconds(), metric.WithAttributes(labels...))
	}
}
