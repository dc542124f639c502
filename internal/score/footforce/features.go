package footforce

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/stats"
)

// Feature is a number that describes a record. None depends on the unit of force.
type Feature struct {
	Name, Label, Unit string
	Of                func(*Record) float64
}

// measure is something of one foot in one cycle.
type measure func(c *Cycle, f Foot) float64

// Features are what a classifier is given. A model relies on their order and meaning.
var Features = []Feature{
	{"stride_time_s", "Stride time", "s", level(stride)},
	{"double_support_percent", "Double support", "%", level(func(c *Cycle, f Foot) float64 { return 200 * c.Seconds[f.Loading()] / c.Duration() })},
	{"stride_time_variation_percent", "Variation of stride time", "%", variation(stride)},
	{"swing_time_variation_percent", "Variation of swing time", "%", variation(swing)},
	{"first_peak_variation_percent", "Variation of the first peak", "%", variation(firstPeak)},
	{"second_peak_variation_percent", "Variation of the second peak", "%", variation(secondPeak)},
	{"first_peak_bw", "First peak of force", "body weights", level(firstPeak)},
	{"mid_stance_force_bw", "Force in mid-stance", "body weights", level(midStance)},
	{"second_peak_bw", "Second peak of force", "body weights", level(secondPeak)},
	{"loading_force_bw", "Force halfway through loading", "body weights", level(func(c *Cycle, f Foot) float64 { return c.Force[f][f.Loading()][Points/2] })},
	{"unloading_force_bw", "Force halfway through unloading", "body weights", level(func(c *Cycle, f Foot) float64 { return c.Force[f][f.Other().Loading()][Points/2] })},
	{"loading_rate_bw_per_s", "Rate of loading", "body weights/s", level(func(c *Cycle, f Foot) float64 { return steepest(c, f, f.Loading()) })},
	{"unloading_rate_bw_per_s", "Rate of unloading", "body weights/s", level(func(c *Cycle, f Foot) float64 { return steepest(c, f, f.Other().Loading()) })},
	{"swing_difference_percent", "Swing time, left less right", "%", difference(swing)},
	{"step_difference_percent", "Step time, left less right", "%", difference(step)},
	{"second_peak_difference_percent", "Second peak, left less right", "%", difference(secondPeak)},
	{"swing_asymmetry_percent", "Asymmetry of swing time", "%", asymmetry(swing)},
	{"step_asymmetry_percent", "Asymmetry of step time", "%", asymmetry(step)},
}

// Describe returns a value for each of Features.
func (r *Record) Describe() []float64 {
	values := make([]float64, len(Features))
	for i, f := range Features {
		values[i] = f.Of(r)
	}
	return values
}

func stride(c *Cycle, _ Foot) float64    { return c.Duration() }
func swing(c *Cycle, f Foot) float64     { return c.Seconds[f.Other().Support()] }
func step(c *Cycle, f Foot) float64      { return c.Seconds[f.Other().Loading()] + swing(c, f) }
func midStance(c *Cycle, f Foot) float64 { return c.Force[f][f.Support()][Points/2] }

func firstPeak(c *Cycle, f Foot) float64  { return slices.Max(c.Force[f][f.Support()][:Points/3]) }
func secondPeak(c *Cycle, f Foot) float64 { return slices.Max(c.Force[f][f.Support()][2*Points/3:]) }

// steepest is the fastest change of force over a quarter of a phase.
func steepest(c *Cycle, f Foot, p Phase) (rate float64) {
	const quarter = (Points - 1) / 4
	force := &c.Force[f][p]
	for i := range Points - quarter {
		rate = max(rate, math.Abs(force[i+quarter]-force[i]))
	}
	return rate / (c.Seconds[p] / 4)
}

func (m measure) each(r *Record, f Foot) []float64 {
	values := make([]float64, len(r.Cycles))
	for i := range values {
		values[i] = m(&r.Cycles[i], f)
	}
	return values
}

func (m measure) medians(r *Record) (left, right float64) {
	return stats.Quantile(m.each(r, Left), 0.5), stats.Quantile(m.each(r, Right), 0.5)
}

func level(m measure) func(*Record) float64 {
	return func(r *Record) float64 {
		left, right := m.medians(r)
		return (left + right) / 2
	}
}

func difference(m measure) func(*Record) float64 {
	return func(r *Record) float64 {
		left, right := m.medians(r)
		return 200 * (left - right) / (left + right)
	}
}

func asymmetry(m measure) func(*Record) float64 {
	return func(r *Record) float64 { return math.Abs(difference(m)(r)) }
}

// variation is a coefficient of variation from the quartiles, which a turn does not move.
func variation(m measure) func(*Record) float64 {
	const quartilesInSDs = 1.349
	return func(r *Record) float64 {
		shares := make([]float64, 2)
		for f := range Foot(2) {
			values := m.each(r, f)
			slices.Sort(values)
			at := func(p float64) float64 { return between(values, p*float64(len(values)-1)) }
			shares[f] = (at(0.75) - at(0.25)) / quartilesInSDs / at(0.5)
		}
		return 50 * floats.SumCompensated(shares)
	}
}
