package fnirs

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	driftHz, slowHz = 0.01, 0.5
	// settlingS is left out, as lights and gains settle.
	settlingS = 1
)

// coupling is the scalp coupling index of Pollonini and others: how alike the
// pulse is at two wavelengths. The median over 10 s keeps one jolt, which both
// share, from passing for a pulse. It is NaN at a rate that cannot show one.
func coupling(a, b []float64, rateHz float64) float64 {
	const lowHz, highHz, leastRateHz, windowS = 0.7, 1.5, 3.5, 10
	band, err := dsp.BandPass(3, lowHz, highHz, rateHz)
	if err != nil || rateHz < leastRateHz {
		return math.NaN()
	}
	a, b = band.ZeroPhase(a), band.ZeroPhase(b)
	var each []float64
	for from, length := 0, min(len(a), int(windowS*rateHz)); from+length <= len(a); from += length {
		each = append(each, stats.Correlation(a[from:from+length], b[from:from+length]))
	}
	return stats.Median(each)
}

// slow takes out the pulse. At a rate that is too low for that, it changes nothing.
func slow(rateHz float64) dsp.Filter {
	f, _ := dsp.LowPass(3, slowHz, rateHz)
	return f
}

func withoutDrift(x []float64, rateHz float64) []float64 {
	f, _ := dsp.HighPass(3, driftHz, rateHz) // it holds for all rates from minRateHz on
	return f.ZeroPhaseMirrored(x)
}

// byStretch applies a function to each stretch between gaps.
func byStretch(x []float64, apply func([]float64) []float64) []float64 {
	out := slices.Repeat([]float64{math.NaN()}, len(x))
	for from, to := range dsp.Stretches(x) {
		copy(out[from:to], apply(x[from:to]))
	}
	return out
}

// repairMotion is the temporal derivative distribution repair of Fishburn and
// others: steps that are far larger than the usual ones lose their weight.
func repairMotion(x []float64, rateHz float64) []float64 {
	const tukey, madToSD, rounds = 4.685, 1.4826, 50
	low := slow(rateHz).ZeroPhase(x)
	steps := make([]float64, len(x)-1)
	floats.SubTo(steps, low[1:], low[:len(steps)])
	weights, sizes, centre := slices.Repeat([]float64{1}, len(steps)), make([]float64, len(steps)), math.Inf(1)
	for range rounds {
		before := centre
		centre = floats.Dot(weights, steps) / floats.Sum(weights)
		for i, step := range steps {
			sizes[i] = math.Abs(step - centre)
		}
		reach := tukey * madToSD * stats.Median(sizes)
		if !(reach > 0) {
			return x
		}
		for i, size := range sizes {
			root := max(0, 1-size*size/(reach*reach))
			weights[i] = root * root
		}
		if math.Abs(centre-before) < 1e-8*reach {
			break
		}
	}
	repaired := make([]float64, len(x))
	for i, step := range steps {
		repaired[i+1] = repaired[i] + weights[i]*(step-centre)
	}
	floats.Add(repaired, x)
	floats.Sub(repaired, low)
	return repaired
}

// corrected is a pair's haemoglobin, with the corrections that concern it alone.
func (r *runner) corrected(p *person, raw []float64) []float64 {
	x := slices.Clone(raw)
	for i := range p.at(settlingS) {
		x[i] = math.NaN()
	}
	if r.motion == "tddr" {
		x = byStretch(x, func(x []float64) []float64 { return repairMotion(x, p.rateHz) })
	}
	if r.isPaper() {
		return x
	}
	return withoutDrift(x, p.rateHz)
}

// scalp holds what the sound short pairs measure of one kind of haemoglobin.
type scalp struct {
	bySource map[string][]float64
	mean     []float64
}

func sourceOf(p *pair) string {
	source, _, _ := strings.Cut(signal.KeyOf(p.name), "_")
	return source
}

// scalpOf gives nil if nothing is to be taken out.
func (r *runner) scalpOf(p *person, kind chromophore) *scalp {
	s := &scalp{bySource: map[string][]float64{}}
	var all [][]float64
	for _, pair := range p.pairs {
		if pair.isShort() && pair.flaw == "" && r.scalp == "regress" && !r.isPaper() {
			all = append(all, r.corrected(p, pair.raw[kind]))
			s.bySource[sourceOf(pair)] = all[len(all)-1]
		}
	}
	if all == nil {
		return nil
	}
	s.mean = meanOf(all)
	return s
}

// remove takes from a long pair the multiple of a short one that fits it best:
// of the one at its source, or else of their mean. The fit leaves out the pulse.
func (s *scalp) remove(x []float64, long *pair, rateHz float64) {
	short := s.bySource[sourceOf(long)]
	if short == nil {
		short = s.mean
	}
	var product, square float64
	slowShort := slow(rateHz).ZeroPhaseMirrored(short)
	for i, value := range slow(rateHz).ZeroPhaseMirrored(x) {
		if !math.IsNaN(value + slowShort[i]) {
			product, square = product+value*slowShort[i], square+slowShort[i]*slowShort[i]
		}
	}
	floats.AddScaled(x, -product/square, short)
}

// meanOf averages rows of one length, value by value.
func meanOf(rows [][]float64) []float64 {
	mean := make([]float64, len(rows[0]))
	for _, row := range rows {
		floats.AddScaled(mean, 1/float64(len(rows)), row)
	}
	return mean
}
