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
	reviewEvery = 7

	// The foot is in the air, or stands, at these shares of the history's range of load.
	inAirBelow  = 0.22
	standsAbove = 0.4

	// leastWidthToNoise is how far above its noise a pressure has to rise to count.
	leastWidthToNoise = 8
	// leastWidthShare keeps a zone that is hardly loaded from being magnified.
	leastWidthShare = 0.3
)

type (
	readings [gait.ZoneCount]float64
	spans    [gait.ZoneCount]gait.Span
)

func (s *spans) widest() float64 { return max(s[0].Width(), s[1].Width(), s[2].Width()) }

func (s *spans) isLike(other *spans) bool {
	return s.widest() > 0.5*other.widest() && other.widest() > 0.5*s.widest()
}

// gains returns what turns each pressure's rise into a share of its peak.
func (s *spans) gains() (gains readings) {
	widest := s.widest()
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
	// follows is set when the footfall before was at most a stride ago.
	follows bool
	// degrees and fastestDPS describe the rotation in the air.
	degrees, fastestDPS float64
}

type sample struct {
	pressures readings // NaN where there is none
	gyroDPS   float64
}

// history finds footfalls in the last seconds of readings.
type history struct {
	samples     [historyLength]sample
	next, count int
	sinceSample float64
	sinceReview int
	// sinceFootfall counts samples, so that none is found twice.
	sinceFootfall int
}

// back returns the sample that is so many old.
func (h *history) back(age int) *sample {
	if age < h.next {
		return &h.samples[h.next-1-age]
	}
	return &h.samples[h.next-1-age+historyLength]
}

// add takes a reading, and reports whether it is time for a review.
func (h *history) add(s sample, dt float64) bool {
	for h.sinceSample += dt; h.sinceSample >= sampleSeconds; h.sinceSample -= sampleSeconds {
		h.samples[h.next] = s
		h.next = (h.next + 1) % historyLength
		h.count = min(h.count+1, historyLength)
		h.sinceReview++
		h.sinceFootfall++
	}
	return h.sinceReview >= reviewEvery
}

func (h *history) spans(noise readings) (s spans) {
	for z := range s {
		lowest, highest := math.Inf(1), math.Inf(-1)
		for i := range h.count {
			value := h.samples[i].pressures[z]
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

// loads holds the sum of the zones' shares for each sample, newest first,
// from 0 at its least to 1 at its most.
type loads struct {
	values [historyLength]float64
	count  int
}

func (h *history) share(age, zone int, s *spans, gains *readings) float64 {
	if value := (h.back(age).pressures[zone] - s[zone].Unloaded) * gains[zone]; value > 0 {
		return value
	}
	return 0
}

func (h *history) loads(s *spans, l *loads) {
	gains := s.gains()
	least, most := math.Inf(1), 0.0
	for age := range h.count {
		load := h.share(age, 0, s, &gains) + h.share(age, 1, s, &gains) + h.share(age, 2, s, &gains)
		if l.values[age] = load; load < least {
			least = load
		}
		if load > most {
			most = load
		}
	}
	l.count = h.count
	for age := range h.count {
		l.values[age] = (l.values[age] - least) / (most - least + 1e-9)
	}
}

// until goes back from an age to the first sample that is, or is not, under a level.
func (l *loads) until(age int, isUnder bool, level float64) int {
	for age < l.count && (l.values[age] < level) != isUnder {
		age++
	}
	return age
}

// review looks back from a loaded foot, through its time in the air, to the stance before.
func (h *history) review(noise readings) (footfall, bool) {
	h.sinceReview = 0
	if h.sinceFootfall < 20 {
		return footfall{}, false
	}
	f := footfall{spans: h.spans(noise), follows: h.sinceFootfall < historyLength}
	var l loads
	h.loads(&f.spans, &l)
	landed := l.until(0, true, inAirBelow)
	if l.values[0] < standsAbove || landed > min(15, h.sinceFootfall-10) {
		return footfall{}, false
	}
	stood := l.until(landed, false, standsAbove)
	if stood >= h.count {
		return footfall{}, false
	}
	left := stood
	for left > landed && l.values[left] >= inAirBelow {
		left--
	}
	inAir, falling := float64(left-landed+1)*sampleSeconds, float64(stood-left)*sampleSeconds
	if inAir < 0.15 || inAir > 1.6 {
		return footfall{}, false
	}
	rising := float64(landed-l.until(0, true, standsAbove)) * sampleSeconds

	// In a smooth sway, falling and rising each take a fifth of the time without load.
	hasRolled := h.timeLeaving(&f, left) > 0.05
	sudden := max(0.07, 0.13*inAir)
	f.isCrisp = falling < sudden || hasRolled && falling < 0.25 && rising < sudden
	h.measureInAir(&f, landed, left)
	h.sinceFootfall = 0
	return f, true
}

// timeLeaving fills in leftAt, and returns the seconds from the first zone's to the last's.
func (h *history) timeLeaving(f *footfall, left int) float64 {
	gains := f.spans.gains()
	first, last := 0.0, math.Inf(1)
	for z := range f.leftAt {
		age := left
		for age < h.count && h.share(age, z, &f.spans, &gains) < 0.3 {
			age++
		}
		if f.leftAt[z] = math.NaN(); age < h.count {
			f.leftAt[z] = float64(age-left) * sampleSeconds
			first, last = max(first, f.leftAt[z]), min(last, f.leftAt[z])
		}
	}
	return first - last
}

// measureInAir takes each zone's mean in the air as its unloaded reading: the
// least is too low for a sensor that recovers slowly, or that a tight shoe presses on.
func (h *history) measureInAir(f *footfall, landed, left int) {
	var sums readings
	for age := landed; age <= left; age++ {
		s := h.back(age)
		f.degrees, f.fastestDPS = f.degrees+s.gyroDPS*sampleSeconds, max(f.fastestDPS, math.Abs(s.gyroDPS))
		for z, value := range s.pressures {
			sums[z] += value
		}
	}
	for z, sum := range sums {
		if mean, span := sum/float64(left-landed+1), &f.spans[z]; span.Width() > 0 && mean < span.Loaded {
			span.Unloaded = mean
		}
	}
}
