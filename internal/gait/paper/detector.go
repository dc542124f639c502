package paper

import (
	"fmt"
	"strings"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
)

const (
	// longestGap is about the shortest phase: a longer gap could hide one.
	longestGap = 150 * time.Millisecond
	// mostRepeats is how many frames in a row may repeat a time. A radio that
	// delivers in bursts repeats a few; more mean that the clock has stopped.
	mostRepeats = 10
	// heelRiseShare is the part of its peak load under which a heel is rising.
	heelRiseShare = 0.7
)

// Detector applies the paper's rules to one leg. It is a [gait.Detector].
type Detector struct {
	heelUnloaded, metatarsalUnloaded float64
	// heelOn and metatarsalOn are the thresholds, above the unloaded readings.
	heelOn, metatarsalOn float64
	stillDPS, swingDPS   float64
	timeout              time.Duration

	// The pressures are kept above their unloaded readings too.
	heel, metatarsal, toe, gyro signal
	// filled counts the points since the last fault, up to a full derivative.
	filled   int
	lastTime time.Duration
	repeats  int

	phase      gait.Phase
	phaseStart time.Duration
	wasFlat    bool // in this phase
}

// New returns an idle detector. It needs every threshold; see [Calibrate].
func New(t gait.Thresholds) (*Detector, error) {
	if err := t.Validate(); err != nil {
		return nil, err
	}
	if names := missing(t); len(names) > 0 {
		return nil, fmt.Errorf("the paper's method lacks the %s; calibrate on a walk, or complete the prescription", strings.Join(names, ", the "))
	}
	return &Detector{
		heelUnloaded: *t.HeelUnloaded, metatarsalUnloaded: *t.MetatarsalUnloaded,
		heelOn: *t.Heel - *t.HeelUnloaded, metatarsalOn: *t.Metatarsal - *t.MetatarsalUnloaded,
		stillDPS: t.StillDPS, swingDPS: t.SwingDPS, timeout: t.PhaseTimeout,
	}, nil
}

// missing names the thresholds that are not set.
func missing(t gait.Thresholds) []string {
	var names []string
	need := func(isSet bool, name string) {
		if !isSet {
			names = append(names, name)
		}
	}
	need(t.Heel != nil, "heel threshold")
	need(t.Metatarsal != nil, "metatarsal threshold")
	need(t.HeelUnloaded != nil, "unloaded heel reading")
	need(t.MetatarsalUnloaded != nil, "unloaded metatarsal reading")
	need(t.StillDPS != 0, "stillness threshold")
	need(t.SwingDPS != 0, "swing threshold")
	need(t.PhaseTimeout != 0, "phase timeout")
	return names
}

// Step takes the next frame and reports the event that it completes, if any.
// It reads no clock and does not allocate.
func (d *Detector) Step(f gait.Frame) (gait.Event, bool) {
	if isOnTime := d.tick(f.Time); !isOnTime || !isComplete(f) {
		d.filled, d.wasFlat = 0, false
		return d.enter(gait.Idle, f)
	}
	d.heel.add(f.Heel - d.heelUnloaded)
	d.metatarsal.add(f.Metatarsal - d.metatarsalUnloaded)
	d.toe.add(f.Toe) // when it is NaN, it has no maximum
	d.gyro.add(f.GyroDPS)
	if d.filled < points {
		d.filled++
		d.forgetExtremes()
		return gait.Event{}, false
	}
	d.wasFlat = d.wasFlat || d.isFlat()

	if d.phase != gait.Idle && f.Time-d.phaseStart >= d.timeout {
		return d.enter(gait.Idle, f)
	}
	if next := d.phase.Next(); d.begins(next) {
		return d.enter(next, f)
	}
	return gait.Event{}, false
}

// Position gives the phase alone: the paper's rules predict nothing.
func (d *Detector) Position() gait.Position { return gait.Position{Phase: d.phase} }

// begins is the paper's Table 1.
func (d *Detector) begins(phase gait.Phase) bool {
	heel, metatarsal, gyro := d.heel.now(), d.metatarsal.now(), d.gyro.now()
	switch phase {
	case gait.TerminalSwing: // T1
		isPastPeak := d.gyro.highest >= d.swingDPS && gyro > 0 && d.gyro.isPastMaximum()
		return isPastPeak && metatarsal < d.metatarsalOn && heel < d.heelOn
	case gait.HeelContact: // T2
		return gyro <= 0
	case gait.MidStance: // T3
		return d.isFlat()
	case gait.PushOff: // T4
		hasCrossed := metatarsal > d.metatarsalOn && metatarsal/d.metatarsalOn > heel/d.heelOn
		isHeelRising := d.heel.highest > d.heelOn && heel < heelRiseShare*d.heel.highest
		return d.wasFlat && hasCrossed && (isHeelRising || gyro < -d.stillDPS)
	case gait.InitialSwing: // T5
		isPastExtreme := d.metatarsal.isPastMaximum() || d.toe.isPastMaximum() || d.gyro.isPastMinimum()
		return isPastExtreme && heel < d.heelOn && d.gyro.lowest < -d.stillDPS
	default:
		return false
	}
}

func (d *Detector) isFlat() bool {
	return d.gyro.staysWithin(d.stillDPS) && d.heel.now()+d.metatarsal.now() > d.heelOn+d.metatarsalOn
}

func (d *Detector) enter(phase gait.Phase, f gait.Frame) (gait.Event, bool) {
	if phase == d.phase {
		return gait.Event{}, false
	}
	d.phase, d.phaseStart = phase, f.Time
	d.wasFlat = phase == gait.MidStance
	d.forgetExtremes()
	return gait.Event{Time: f.Time, Side: f.Side, Phase: phase}, true
}

func (d *Detector) forgetExtremes() {
	d.heel.forgetExtremes()
	d.metatarsal.forgetExtremes()
	d.toe.forgetExtremes()
	d.gyro.forgetExtremes()
}

// tick notes a frame's time and reports whether it follows on from the last.
func (d *Detector) tick(now time.Duration) bool {
	last := d.lastTime
	d.lastTime = now
	if now == last {
		d.repeats = min(d.repeats, mostRepeats) + 1
		return d.repeats <= mostRepeats
	}
	d.repeats = 0
	return follows(last, now)
}

// follows reports whether there is neither a gap nor a step back between two times.
func follows(last, now time.Duration) bool {
	elapsed := now - last // negative too when it overflows
	return now >= last && elapsed >= 0 && elapsed <= longestGap
}

func isComplete(f gait.Frame) bool {
	return gait.Measured(f.Heel) && gait.Measured(f.Metatarsal) && gait.Measured(f.GyroDPS)
}
