package gateway

import (
	"errors"

	"go.opentelemetry.io/otel/attribute"

	"github.com/ambula-rehab/ambula/internal/stim/guard"
	"github.com/ambula-rehab/ambula/internal/telemetry"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

type metrics struct {
	latency                              telemetry.Latency
	pulses, latePulses, lapses, overlong telemetry.Counter
	busy, unpublished                    telemetry.Counter
	late, outOfOrder, invalid            telemetry.Counter
	ended                                map[pb.DeviceEventKind]telemetry.Counter
}

func newMetrics(m *telemetry.Metrics) *metrics {
	const service = "stimulator"
	ended := func(cause string) telemetry.Counter {
		return m.Counter("ambula.stimulator.armings_ended", "Armings that ended, by cause.", attribute.String("cause", cause))
	}
	return &metrics{
		latency:     m.Latency("ambula.loop.latency", "From a frame's arrival at acquisition to its command's arrival at the gateway."),
		pulses:      m.Counter("ambula.stimulator.pulses", "Pulses sent to stimulators."),
		lapses:      m.Counter("ambula.stimulator.lapsed_leases", "Bursts that ended because their lease ran out."),
		overlong:    m.Counter("ambula.stimulator.overlong_bursts", "Bursts that were cut off at their longest on-time."),
		latePulses:  m.Drops(service, "pulse_period", "late"),
		busy:        m.Drops(service, "pulse_period", "device_busy"),
		unpublished: m.Drops(service, "live_pulses", "nats_slow_or_away"),
		late:        m.Drops(service, "command", "late"),
		outOfOrder:  m.Drops(service, "command", "out_of_order"),
		invalid:     m.Drops(service, "command", "invalid"),
		ended: map[pb.DeviceEventKind]telemetry.Counter{
			pb.DeviceEventKind_DEVICE_EVENT_KIND_DISARMED: ended("disarmed"),
			pb.DeviceEventKind_DEVICE_EVENT_KIND_STOPPED:  ended("emergency_stop"),
			pb.DeviceEventKind_DEVICE_EVENT_KIND_FAULT:    ended("fault"),
		},
	}
}

func (m *metrics) refused(err error) telemetry.Counter {
	switch {
	case errors.Is(err, guard.ErrLate):
		return m.late
	case errors.Is(err, guard.ErrOutOfOrder):
		return m.outOfOrder
	default:
		return m.invalid
	}
}
