package adaptive

import (
	"math"

	"github.com/ambula-rehab/ambula/internal/gait"
)

// Loads are sums of the zones' shares of their usual peaks, so walking gives
// between about 0.7 and 2 in stance.
const (
	airLoad      = 0.3
	standingLoad = 0.6
)

const (
	pressureSeconds = 0.008 // smooths the readings
	// mostPressure keeps sums of readings finite.
	mostPressure = 1e15
	// Each stride pulls a span's top towards its own by learningShare, and its bottom by driftShare.
	learningShare   = 0.4
	driftShare      = 0.8
	repeatsToShrink = 3
	votesToSwap     = 3
)

// insole turns pressures of any unit and offset into loads.
type insole struct {
	// heel, forefoot and load are shares of the usual peaks; load is the sum of the other two.
	heel, forefoot, load float64
	// isCalibrated is set by the first footfall, and isConfirmed once more than its shape speaks for it.
	isCalibrated, isConfirmed bool

	spans    spans
	gains    readings
	heelZone gait.Zone
	// repeats counts the footfalls in a row that were like lastSeen.
	lastSeen spans
	repeats  int
	// swapVotes counts the strides in a row in which another zone acted as the heel.
	swapVotes int
	// pinnedUnloaded and pinnedBearing are a therapist's, or NaN.
	pinnedUnloaded, pinnedBearing readings

	smooth, last, beforeLast, noise readings
	missing                         [gait.ZoneCount]stopwatch
	// absent counts the seconds without any reading, misfit those with one far outside its span.
	absent, misfit stopwatch
	unchanged      stopwatch
	history        history
}

func newInsole(t gait.Thresholds) insole {
	pinned := func(value *float64) float64 {
		if value == nil {
			return math.NaN()
		}
		return *value
	}
	none := math.NaN()
	in := insole{
		pinnedUnloaded: readings{pinned(t.HeelUnloaded), pinned(t.MetatarsalUnloaded), none},
		pinnedBearing:  readings{pinned(t.Heel), pinned(t.Metatarsal), none},
		smooth:         readings{none, none, none},
	}
	in.setSpans(spans{})
	in.isConfirmed = in.isCalibrated
	return in
}

// read takes the pressures and reports whether any is usable.
func (in *insole) read(pressures readings, dt float64) bool {
	isUsable, isMisfit := false, false
	in.heel, in.forefoot = 0, 0
	isChanged := false
	for z, value := range pressures {
		isRead := math.Abs(value) < mostPressure
		in.missing[z].run(!isRead, dt)
		switch {
		case isRead && math.IsNaN(in.smooth[z]):
			in.smooth[z], in.last[z], in.beforeLast[z] = value, value, value
		case isRead:
			isChanged = isChanged || value != in.last[z]
			approach(&in.smooth[z], value, dt, pressureSeconds)
			followNoise(&in.noise[z], value-2*in.last[z]+in.beforeLast[z], dt)
			in.last[z], in.beforeLast[z] = value, in.last[z]
		case in.missing[z] > absentSeconds:
			in.smooth[z] = math.NaN()
		}
		isUsable = isUsable || isRead
		share := (in.smooth[z] - in.spans[z].Unloaded) * in.gains[z]
		isMisfit = isMisfit || share < -1 || share > 6
		switch {
		case !(share > 0):
		case gait.Zone(z) == in.heelZone:
			in.heel = share
		default:
			in.forefoot += share
		}
	}
	in.load = in.heel + in.forefoot
	in.absent.run(!isUsable, dt)
	in.unchanged.run(!isChanged, dt)
	in.misfit.run(isMisfit, dt)
	return isUsable
}

// learn adapts the spans to a footfall, and reports whether it took it for one.
// hasSwung is the gyroscope's word for it. Without that, a much smaller one is
// sway while standing, unless it comes again and again.
func (in *insole) learn(f footfall, hasSwung bool) bool {
	if in.repeats++; !f.follows || !f.spans.isLike(&in.lastSeen) {
		in.repeats = 1
	}
	in.lastSeen = f.spans
	isLikeKnown := f.spans.isLike(&in.spans)
	if !hasSwung && !isLikeKnown && f.spans.widest() < in.spans.widest() && in.repeats < repeatsToShrink {
		return false
	}
	in.isConfirmed = hasSwung || in.repeats > 1 || in.isConfirmed && isLikeKnown

	learned := in.spans
	for z, seen := range f.spans {
		known := &learned[z]
		isAlike := math.Abs(seen.Unloaded-known.Unloaded) < 0.3*known.Width() && seen.Width() < 2*known.Width() && seen.Width() > 0.3*known.Width()
		if !isAlike {
			*known = seen
			continue
		}
		known.Unloaded += driftShare * (seen.Unloaded - known.Unloaded)
		known.Loaded += learningShare * (seen.Loaded - known.Loaded)
	}
	in.setSpans(learned)
	return true
}

func (in *insole) forget() {
	in.setSpans(spans{})
	in.misfit, in.heelZone, in.swapVotes, in.isConfirmed = 0, gait.HeelZone, 0, false
}

// setSpans applies the pins: at its pinned threshold, a zone alone lifts the load out of the air.
func (in *insole) setSpans(s spans) {
	for z := range s {
		isKnown := s[z].Width() > 0
		if unloaded := in.pinnedUnloaded[z]; !math.IsNaN(unloaded) && (isKnown || !math.IsNaN(in.pinnedBearing[z])) {
			s[z], isKnown = gait.Span{Unloaded: unloaded, Loaded: max(unloaded, s[z].Loaded)}, true
		}
		if bearing := in.pinnedBearing[z]; isKnown && bearing > s[z].Unloaded {
			s[z].Loaded = s[z].Unloaded + min((bearing-s[z].Unloaded)/airLoad, mostPressure)
		}
	}
	in.spans, in.gains = s, s.gains()
	in.isCalibrated = in.gains != readings{}
}

// findHeel reports whether it has taken another input for the heel. However a
// foot lands, its heel is the first to leave.
func (in *insole) findHeel(f footfall) bool {
	first := in.heelZone
	for z, leftAt := range f.leftAt {
		if leftAt > f.leftAt[first] && leftAt > f.leftAt[in.heelZone]+0.07 {
			first = gait.Zone(z)
		}
	}
	if first == in.heelZone {
		in.swapVotes = 0
		return false
	}
	if in.swapVotes++; in.swapVotes < votesToSwap {
		return false
	}
	in.heelZone, in.swapVotes = first, 0
	return true
}
