package stats

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// studentizedRange is the distribution of the range of so many normal means,
// over their standard error as estimated with df degrees of freedom.
//
// Both of its integrands are smooth and die away at each end, so sums at even
// steps converge faster than any power of the step.
type studentizedRange struct{ groups, df float64 }

// survival integrates over t, the logarithm of the estimated over the true error.
func (r studentizedRange) survival(q float64) float64 {
	if math.IsNaN(q) {
		return q
	}
	step := min(0.5/math.Sqrt(2*r.df), 0.1)
	var sum, total float64
	for _, direction := range [...]float64{-step, step} {
		for t := direction / 2; ; t += direction {
			weight := math.Exp(r.df * (t - math.Expm1(2*t)/2))
			if !(weight > 1e-18) {
				break
			}
			sum += weight * r.rangeBeyond(q*math.Exp(t))
			total += weight
		}
	}
	return min(sum/total, 1)
}

// rangeBeyond is the probability that standard normal values span more than
// width. It integrates over z, the greatest of them.
func (r studentizedRange) rangeBeyond(width float64) float64 {
	const step = 0.25
	var sum float64
	for z := -7.0; z <= 12; z += step {
		below := distuv.UnitNormal.CDF(z)
		someFurther := -math.Expm1((r.groups - 1) * math.Log1p(-min(distuv.UnitNormal.CDF(z-width)/below, 1)))
		sum += distuv.UnitNormal.Prob(z) * math.Pow(below, r.groups-1) * someFurther
	}
	return r.groups * sum * step
}

// critical returns the q that is exceeded with probability p.
func (r studentizedRange) critical(p float64) float64 {
	low, high := 0.0, 4.0
	for r.survival(high) > p {
		low, high = high, 2*high
	}
	for high-low > 1e-9*high {
		if middle := (low + high) / 2; r.survival(middle) > p {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}
