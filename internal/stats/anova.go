package stats

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
)

// ANOVA is a one-way analysis of variance. F and P are NaN if no value differs
// from its group's mean.
type ANOVA struct {
	F, P                float64
	DFBetween, DFWithin int
	// EtaSquared is the share of the variance that lies between the groups.
	EtaSquared float64

	means, sizes     []float64
	meanSquareWithin float64
}

// OneWayANOVA tests whether independent groups share one mean.
func OneWayANOVA(groups ...[]float64) (ANOVA, error) {
	if len(groups) < 2 {
		return ANOVA{}, fmt.Errorf("%w: ANOVA needs two groups or more", ErrTooFew)
	}
	a := ANOVA{DFBetween: len(groups) - 1}
	grand := Mean(slices.Concat(groups...))
	var between, within float64
	for i, group := range groups {
		if group = Present(group); len(group) == 0 {
			return ANOVA{}, fmt.Errorf("%w: group %d is empty", ErrTooFew, i+1)
		}
		mean, n := Mean(group), float64(len(group))
		if slices.Min(group) == slices.Max(group) {
			mean = group[0] // or rounding would pass for variance
		}
		between += n * (mean - grand) * (mean - grand)
		for _, v := range group {
			within += (v - mean) * (v - mean)
		}
		a.means, a.sizes = append(a.means, mean), append(a.sizes, n)
		a.DFWithin += len(group) - 1
	}
	if a.DFWithin == 0 {
		return ANOVA{}, fmt.Errorf("%w: each group has only one", ErrTooFew)
	}
	a.meanSquareWithin = within / float64(a.DFWithin)
	a.F, a.P = ratio(between/float64(a.DFBetween), a.meanSquareWithin), math.NaN()
	a.EtaSquared = ratio(between, between+within)
	if finite(a.F) {
		a.P = mathext.RegIncBeta(float64(a.DFWithin)/2, float64(a.DFBetween)/2, within/(within+between))
	}
	return a, nil
}

// Contrast compares two groups, named by their indices.
type Contrast struct {
	A, B int
	// Difference is the mean of A less that of B.
	Difference Estimate
	P          float64
}

// Tukey compares every pair of groups by Tukey's honestly significant
// difference, in Kramer's form for unequal sizes. The p values and intervals
// hold for all pairs together, and need no further correction.
func (a ANOVA) Tukey() []Contrast {
	if len(a.means) == 0 {
		return nil
	}
	q := studentizedRange{groups: float64(len(a.means)), df: float64(a.DFWithin)}
	critical := q.critical(alpha)
	var contrasts []Contrast
	for i := range a.means {
		for j := i + 1; j < len(a.means); j++ {
			difference := a.means[i] - a.means[j]
			se := math.Sqrt(a.meanSquareWithin / 2 * (1/a.sizes[i] + 1/a.sizes[j]))
			contrasts = append(contrasts, Contrast{i, j, around(difference, critical*se), q.survival(ratio(math.Abs(difference), se))})
		}
	}
	return contrasts
}

// Holm adjusts p values for their number, by Holm's step-down method. A NaN
// stays NaN and does not count as a test.
func Holm(p []float64) []float64 {
	adjusted, left, floor := slices.Clone(p), len(Present(p)), 0.0
	for _, i := range ascending(p) {
		if finite(p[i]) {
			floor = max(floor, min(p[i]*float64(left), 1))
			adjusted[i] = floor
			left--
		}
	}
	return adjusted
}
