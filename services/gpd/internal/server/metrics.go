package server

import (
	"go.opentelemetry.io/otel/attribute"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/telemetry"
)

type metrics struct {
	frames, stale, lost, repeated, unreadable telemetry.Counter
	unpublished, unsent, refused              telemetry.Counter
	events                                    [gait.PhaseCount]telemetry.Counter
}

func newMetrics(m *telemetry.Metrics) *metrics {
	const service = "gpd"
	all := &metrics{
		frames:      m.Counter("ambula.gpd.frames", "Frames taken from NATS."),
		stale:       m.Drops(service, "frame", "stale"),
		lost:        m.Drops(service, "frame", "lost"),
		repeated:    m.Drops(service, "frame", "out_of_order"),
		unreadable:  m.Drops(service, "frame", "invalid"),
		unpublished: m.Drops(service, "live_event", "nats_away"),
		unsent:      m.Drops(service, "command", "gateway_away"),
		refused:     m.Drops(service, "command", "refused"),
	}
	for phase := range gait.PhaseCount {
		all.events[phase] = m.Counter("ambula.gpd.events", "Gait events, by the phase that begins.", attribute.String("phase", phase.String()))
	}
	return all
}
