package gateway

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/ambula-rehab/ambula/internal/record"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/stim/guard"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const (
	gatewayName  = "gateway"
	maxTextBytes = 200
)

// signature says who did a thing, and why.
type signature struct{ operator, reason string }

// sign cuts a caller's text to size. It refuses nothing, for a stop must always pass.
func sign(operator, reason string) signature {
	cut := func(text string) string { return strings.ToValidUTF8(text[:min(len(text), maxTextBytes)], "") }
	return signature{cmp.Or(cut(operator), "an unnamed caller"), cmp.Or(cut(reason), "no reason given")}
}

// journal records an event with the charge so far. The station's mutex is held.
func (r *run) journal(kind pb.DeviceEventKind, who signature) {
	event := &pb.DeviceEvent{
		Time: timestamppb.Now(), DeviceId: r.ID, Kind: kind,
		Operator: who.operator, Reason: strings.ToValidUTF8(who.reason, "?"),
		ChargeUc: slices.Clone(r.chargeUC[:r.Model.Limits.Channels]),
	}
	if kind == pb.DeviceEventKind_DEVICE_EVENT_KIND_ARMED || kind == pb.DeviceEventKind_DEVICE_EVENT_KIND_CHANGED {
		event.Prescription = wire.Prescription(r.prescription)
	}
	r.track.Add(proto.Size(event), func(c *pb.Chunk) { c.DeviceEvents = append(c.DeviceEvents, event) })
}

// noteLatency records one command's latency. Clocks that disagree can make it negative.
func (r *run) noteLatency(latency time.Duration) {
	latency = max(latency, 0)
	r.metrics.latency.Record(latency)
	micros := uint32(min(latency.Microseconds(), math.MaxUint32))
	r.track.Add(4, func(c *pb.Chunk) { c.LatenciesUs = append(c.LatenciesUs, micros) })
}

// noteOutput records what a tick decided, after the device has had it.
func (r *run) noteOutput(now time.Duration, out guard.Output) {
	if len(out.Pulses) == 0 && out.Dropped == 0 && !out.Lapsed && out.Overlong == [stim.MaxChannels]bool{} {
		return
	}
	r.metrics.pulses.Add(len(out.Pulses))
	r.metrics.latePulses.Add(out.Dropped)

	r.mu.Lock()
	defer r.mu.Unlock()
	at := now + r.sensorOffset
	if out.Lapsed {
		r.metrics.lapses.Add(1)
		r.track.Notice(&pb.Notice{TimeNs: int64(at), Text: "a burst ended because the commands for it stopped coming"})
	}
	clear(r.currents[:])
	r.currentsUntil = out.Next + stim.Period(r.prescription.FrequencyHz)/2
	for _, c := range r.prescription.Channels {
		if out.Overlong[c.Number-1] {
			r.metrics.overlong.Add(1)
			text := fmt.Sprintf("channel %d (%s) was cut off at its longest on-time of %v", c.Number, c.Muscle, c.LongestOn)
			r.track.Notice(&pb.Notice{TimeNs: int64(at), Side: wire.Side(c.Side), Text: text})
		}
		i := slices.IndexFunc(out.Pulses, func(p stim.Pulse) bool { return p.Channel == c.Number })
		if i < 0 {
			continue
		}
		p := out.Pulses[i]
		r.chargeUC[c.Number-1] += p.Microcoulombs()
		r.currents[c.Number-1] = float64(p.Current)
		pulse := wire.Pulse(stim.Delivered{Pulse: p, Time: at, Muscle: c.Muscle, Side: c.Side})
		r.track.Add(record.EntryBytes, func(chunk *pb.Chunk) { chunk.Pulses = append(chunk.Pulses, pulse) })
	}
}
