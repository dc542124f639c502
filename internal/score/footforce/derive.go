package footforce

import (
	"math"
	"math/rand/v2"
	"slices"
)

// Method is a way to derive a virtual walk.
type Method string

// The methods.
const (
	// Aligned works phase by phase on each foot, and keeps the source's changes from stride to stride.
	Aligned Method = "aligned"
	// Paper is Chandzlik and Piecha's, on the difference of the feet.
	Paper Method = "paper"
)

const (
	// paperCycles bounds a record by the paper's method, whose three walks drift out of step.
	paperCycles = 10
	// overlapBulge is the paper's scaling constant c_G.
	overlapBulge = 0.22
)

// Derive takes how source differs from the control walk reference, and lays
// that on another control walk, base.
func (m Method) Derive(source, reference, base *Record) Forces {
	if m == Paper {
		return derivePaper(source, reference, base)
	}
	cycles := slices.Clone(source.Cycles)
	for i := range cycles {
		for p := range phases {
			cycles[i].Seconds[p] *= base.Mean.Seconds[p] / reference.Mean.Seconds[p]
			for f := range Foot(2) {
				if p == f.Other().Support() {
					continue // a foot in the air stays there
				}
				force := &cycles[i].Force[f][p]
				for k := range force {
					force[k] = max(force[k]+base.Mean.Force[f][p][k]-reference.Mean.Force[f][p][k], 0)
				}
			}
		}
	}
	return Join(cycles)
}

func derivePaper(source, reference, base *Record) Forces {
	count := min(len(source.Cycles), len(reference.Cycles), len(base.Cycles), paperCycles)
	forces := Join(source.Cycles[:count])
	left, right := forces.Feet[Left], forces.Feet[Right]
	stretch := func(r *Record) [2][]float64 {
		return resample(r.Cycles[:count], len(left), duration(r.Cycles[:count])/duration(source.Cycles[:count])/RateHz).Feet
	}
	minus, plus, gait := stretch(reference), stretch(base), make([]float64, len(left))
	for i := range gait {
		gait[i] = left[i] - right[i] - (minus[Left][i] - minus[Right][i]) + plus[Left][i] - plus[Right][i]
		left[i], right[i] = max(gait[i], 0), max(-gait[i], 0)
	}
	for _, o := range overlaps(source.Cycles[:count], len(gait)) {
		splitOverlap(left[o[0]:o[1]], right[o[0]:o[1]], gait[o[0]:o[1]], overlapBulge)
	}
	return forces
}

// overlaps returns the samples of joined cycles in which both feet are down.
func overlaps(cycles []Cycle, samples int) (ranges [][2]int) {
	at := 0.0
	for i := range cycles {
		for p, seconds := range cycles[i].Seconds {
			from, to := int(math.Round(at*RateHz)), min(int(math.Round((at+seconds)*RateHz))+1, samples)
			if at += seconds; p%2 == 0 && to-from > 1 {
				ranges = append(ranges, [2]int{from, to})
			}
		}
	}
	return ranges
}

// splitOverlap gives each foot its force from their difference, by the paper's equations 12 to 14.
func splitOverlap(left, right, gait []float64, bulge float64) {
	least, most := slices.Min(gait), slices.Max(gait)
	for i, a := range gait {
		toLeft := float64(i) / float64(len(gait)-1)
		rest := 1 - bulge*math.Sin(math.Pi*toLeft)
		if gait[0] > gait[len(gait)-1] {
			toLeft = 1 - toLeft
		}
		left[i] = max(a-least*(1-rest*toLeft), 0)
		right[i] = max(most*(1-rest*(1-toLeft))-a, 0)
	}
}

// Pair names the two control walks of a virtual one.
type Pair struct{ Reference, Base int }

// Pairs draws up to count different pairs of different controls. A control
// paired with itself would only copy the source.
func Pairs(controls, count int, random *rand.Rand) []Pair {
	var pairs []Pair
	for len(pairs) < min(count, controls*(controls-1)) {
		if p := (Pair{random.IntN(controls), random.IntN(controls)}); p.Reference != p.Base && !slices.Contains(pairs, p) {
			pairs = append(pairs, p)
		}
	}
	return pairs
}
