package adaptive

import (
	"math"

	"github.com/ambula-rehab/ambula/internal/gait"
)

const (
	// The history holds the last 3.2 s, which is a stride of the slowest walk.
	sampleSeconds = 0.02
	historyLength = 160
	// reviewEvery is how many samples pass between two looks at it.
	reviewEvery = 4

	// leastWidthToNoise is how far above its noise a pressure has to rise to count.
	leastWidthToNoise = 8
	// leastWidthShare keeps a zone that is hardly loaded from being magnified.
	leastWidthShare = 0.3
)

type (
	readings [gait.ZoneCount]float64
	spans    [gait.ZoneCount]gait.Span
)

// gains returns what turns each pressure's rise into a share of its peak.
func (s *spans) gains() (gains readings) {
	widest := max(s[0].Width(), s[1].Width(), s[2].Width())
	for z, span := range s {
		if span.Width() > 0 {
			gains[z] = 1 / max(span.Width(), leastWidthShare*widest)
		}
	}
	return gains
}

// footfall is a step as the pressures show it with a moment's hindsight. It is
// found by its shape alone, whatever the unit and the offset, and so can teach them.
type footfall struct {
	spans spans
	// leftAt tells, in seconds before the foot left, when each zone gave up its load.
	leftAt readings
	// isCrisp is set when the load left as no shift of weight makes it leave.
	isCrisp bool
	// degrees and fastestDPS describe the rotation in the air.
	degrees, fastestDPS float64
}

type sample struct {
	pressures readings // NaN where there is none
	gyroDPS   float64
}

// history finds footfalls in the last seconds of readings.
type history struct {
	samples       [historyLength]sample
	newest, count int
	sinceSample   float64
	sinceReview   int
	// sinceFootfall counts samples, so that none is found twice.
	sinceFootfall int
}

// back returns the sample that is so many old.
func (h *history) back(age int) *sample {
	return &h.samples[(h.newest-age+historyLength)%historyLength]
}

// add takes a reading, and reports whether it is time for a review.
func (h *history) add(s sample, dt float64) bool {
	for h.sinceSample += dt; h.sinceSample >= sampleSeconds; h.sinceSample -= sampleSeconds {
		h.newest = (h.newest + 1) % historyLength
		h.samples[h.newest] = s
		h.count = min(h.count+1, historyLength)
		h.sinceReview++
		h.sinceFootfall++
	}
	return h.sinceReview >= reviewEvery
}

func (h *history) spans(noise readings) (s spans) {
	for z := range s {
		lowest, highest := math.Inf(1), math.Inf(-1)
		for age := range h.count {
			value := h.back(age).pressures[z]
			if value < lowest {
				lowest = value
			}
			if value > highest {
				highest = value
			}
		}
		if highest-lowest > leastWidthToNoise*noise[z] {
			s[z] = gait.Span{Unloaded: lowest, Loaded: highest}
		}
	}
	return s
}

// review looks back from a loaded foot, through its time in the air, to the stance before.
func (h *history) review(noise readings) (footfall, bool) {
	h.sinceReview = 0
	if h.sinceFootfall < 20 {
		return footfall{}, false
	}
	f := footfall{spans: h.spans(noise)}
	gains := f.spans.gains()
	share := func(age int, z int) float64 {
		if value := (h.back(age).pressures[z] - f.spans[z].Unloaded) * gains[z]; value > 0 {
			return value
		}
		return 0
	}
	load := func(age int) float64 { return share(age, 0) + share(age, 1) + share(age, 2) }
	until := func(age int, isReached func(load float64) bool) int {
		for age < h.count && !isReached(load(age)) {
			age++
		}
		return age
	}
	if load(0) < standingLoad {
		return footfall{}, false
	}
	landed := until(0, func(load float64) bool { return load < airLoad })
	if landed > min(15, h.sinceFootfall-10) {
		return footfall{}, false
	}
	stood := until(landed, func(load float64) bool { return load > standingLoad })
	left := stood
	for left > landed && left < h.count && load(left) >= airLoad {
		left--
	}
	inAir, falling := float64(left-landed+1)*sampleSeconds, float64(stood-left)*sampleSeconds
	if stood >= h.count || inAir < 0.15 || inAir > 1.6 {
		return footfall{}, false
	}

	for age := landed; age <= left; age++ {
		dps := h.back(age).gyroDPS
		f.degrees, f.fastestDPS = f.degrees+dps*sampleSeconds, max(f.fastestDPS, math.Abs(dps))
	}
	first, last, zones := 0.0, math.Inf(1), 0
	for z := range f.leftAt {
		age := left
		for age < h.count && share(age, z) < 0.3 {
			age++
		}
		if f.leftAt[z] = math.NaN(); age < h.count {
			f.leftAt[z] = float64(age-left) * sampleSeconds
			first, last, zones = max(first, f.leftAt[z]), min(last, f.leftAt[z]), zones+1
		}
	}
	// Swaying is smooth, and unloads the zones together or never all at once.
	hasRolled := zones > 1 && first-last > 0.05
	f.isCrisp = falling < 0.2*inAir || hasRolled && falling < 0.45*inAir && falling < 0.25
	h.sinceFootfall = 0
	return f, true
}
