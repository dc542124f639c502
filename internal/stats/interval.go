package stats

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// alpha is the share of intervals that may miss the true value.
const alpha = 0.05

var zCritical = distuv.UnitNormal.Quantile(1 - alpha/2)

// Estimate is a value with its 95% confidence interval. The ends are NaN if
// there are too few values for that confidence.
type Estimate struct{ Value, Low, High float64 }

func bare(value float64) Estimate { return Estimate{value, math.NaN(), math.NaN()} }

func around(value, margin float64) Estimate { return Estimate{value, value - margin, value + margin} }

// MeanInterval returns the mean with its interval by Student's t.
func MeanInterval(values []float64) Estimate {
	n := float64(len(Present(values)))
	if n < 2 {
		return bare(Mean(values))
	}
	t := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(1 - alpha/2)
	return around(Mean(values), t*SD(values)/math.Sqrt(n))
}

// Wilson returns the share of successes with Wilson's score interval.
func Wilson(successes, trials int) Estimate {
	if trials <= 0 || successes < 0 || successes > trials {
		return bare(math.NaN())
	}
	n, share, z2 := float64(trials), float64(successes)/float64(trials), zCritical*zCritical
	centre := (share + z2/(2*n)) / (1 + z2/n)
	margin := zCritical * math.Sqrt(share*(1-share)/n+z2/(4*n*n)) / (1 + z2/n)
	return Estimate{share, min(max(centre-margin, 0), share), max(min(centre+margin, 1), share)}
}

// HedgesG returns the mean of a less that of b, in pooled standard deviations,
// corrected for the bias of small samples. Its interval is the normal approximation.
func HedgesG(a, b []float64) Estimate {
	na, nb := float64(len(Present(a))), float64(len(Present(b)))
	if na < 2 || nb < 2 {
		return bare(math.NaN())
	}
	df := na + nb - 2
	pooled := math.Sqrt(((na-1)*math.Pow(SD(a), 2) + (nb-1)*math.Pow(SD(b), 2)) / df)
	above, _ := math.Lgamma(df / 2)
	below, _ := math.Lgamma((df - 1) / 2)
	g := ratio(Mean(a)-Mean(b), pooled) * math.Exp(above-below) / math.Sqrt(df/2)
	return around(g, zCritical*math.Sqrt((na+nb)/(na*nb)+g*g/(2*(na+nb))))
}
