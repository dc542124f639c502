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

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/record"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/stim/guard"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// OwnJournal stands in for a session in the recording of what happens outside
// an arming: a stop of a device that is not armed, and a device that will not open.
const OwnJournal bus.Session = "_gateway"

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

// as says which kind of change it is.
func (s signature) as(change string) signature {
	return signature{s.operator, change + ": " + s.reason}
}

func (st *station) event(kind pb.DeviceEventKind, who signature) *pb.DeviceEvent {
	return &pb.DeviceEvent{
		Time: timestamppb.Now(), DeviceId: st.ID, Emulated: st.Model.IsEmulated, Kind: kind, Operator: who.operator, Reason: strings.ToValidUTF8(who.reason, "?"),
	}
}

func addEvent(track *record.Track, event *pb.DeviceEvent) {
	track.Add(proto.Size(event), func(c *pb.Chunk) { c.DeviceEvents = append(c.DeviceEvents, event) })
}

// journal records an event with the charge so far. The station's mutex is held.
func (r *run) journal(kind pb.DeviceEventKind, who signature) {
	event := r.event(kind, who)
	event.ChargeUc = r.charge()
	if kind == pb.DeviceEventKind_DEVICE_EVENT_KIND_ARMED || kind == pb.DeviceEventKind_DEVICE_EVENT_KIND_CHANGED {
		event.Prescription = wire.Prescription(r.prescription)
	}
	addEvent(r.track, event)
}

func (r *run) charge() []float64 { return slices.Clone(r.chargeUC[:r.Model.Limits.Channels]) }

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
	period := &r.period
	*period = pb.PulsePeriod{DeviceId: r.ID, ClockNs: int64(now), SensorTimeNs: int64(at), Pulses: period.GetPulses()[:0]}
	clear(r.currents[:])
	r.currentsUntil = out.Next + stim.Period(r.prescription.FrequencyHz)/2
	for _, c := range r.prescription.Channels {
		if out.Overlong[c.Number-1] {
			r.metrics.overlong.Add(1)
			text := fmt.Sprintf("channel %d (%s) was cut off at its longest on-time of %v", c.Number, c.Name(), c.LongestOn)
			r.track.Notice(&pb.Notice{TimeNs: int64(at), Side: wire.Side(c.Side), Text: text})
		}
		i := slices.IndexFunc(out.Pulses, func(p stim.Pulse) bool { return p.Channel == c.Number })
		if i < 0 {
			continue
		}
		p := out.Pulses[i]
		r.chargeUC[c.Number-1] += p.Microcoulombs()
		r.currents[c.Number-1] = float64(p.Current)
		pulse := wire.SetPulse(&r.pulses[c.Number-1], stim.Delivered{Pulse: p, Time: at, Muscle: c.Muscle, Site: c.Site, Side: c.Side})
		r.track.Pulse(pulse)
		period.Pulses = append(period.Pulses, pulse)
	}
	if len(period.Pulses) > 0 {
		r.periodsGiven++
		period.Sequence = r.periodsGiven
		r.live.offer(r.subject, period)
	}
}

// noteSlowLink tells the therapist if the device often held pulses up, for the
// muscles then got a lower frequency than prescribed. The station's mutex is held.
func (r *run) noteSlowLink() {
	// A device that falls silent leaves out up to this many before its fault, which says enough.
	const beforeFault, oneIn = 25, 20
	if all := r.periodsGiven + r.periodsBusy; r.periodsBusy > max(beforeFault, all/oneIn) {
		text := fmt.Sprintf("%d of %d pulse periods were left out because the stimulator had not yet answered; set its port's latency timer to 1 ms, or lower the frequency", r.periodsBusy, all)
		r.track.Notice(&pb.Notice{TimeNs: int64(clock.Now() + r.sensorOffset), Text: text})
	}
}
