package stats

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// exactSample is the largest size of the smaller sample for which p is exact.
const exactSample = 8

// MannWhitney is the rank-sum test of two independent samples. As in SciPy, p is
// exact if one has up to 8 values and none are tied. Otherwise it comes from the
// normal approximation, corrected for ties and continuity.
func MannWhitney(a, b []float64) (RankTest, error) {
	a, b = Present(a), Present(b)
	if len(a) == 0 || len(b) == 0 {
		return RankTest{}, fmt.Errorf("%w: the groups have %d and %d", ErrTooFew, len(a), len(b))
	}
	ranks, ties := midRanks(slices.Concat(a, b))
	na, n := float64(len(a)), float64(len(ranks))
	pairs := na * (n - na)
	u := floats.Sum(ranks[:len(a)]) - na*(na+1)/2
	test := RankTest{
		Statistic: u, N: len(ranks), RankBiserial: 2*u/pairs - 1,
		P: normalP(math.Abs(u-pairs/2)-0.5, pairs/12*(n+1-ties/(n*(n-1)))),
	}
	cut := normalCut(pairs/2, pairs*(n+1)/12)
	if small := min(len(a), len(b)); small <= exactSample {
		probabilities := lowerUs(small, len(ranks)-small)
		cut = exactCut(probabilities)
		if test.Exact = ties == 0; test.Exact {
			test.P = min(2*floats.Sum(probabilities[:int(min(u, pairs-u))+1]), 1)
		}
	}
	floats.Scale(-1, b)
	slices.Sort(a)
	slices.Sort(b)
	test.Shift = pairSums{a: a, b: b}.median(cut)
	return test, nil
}

// lowerUs returns the probability of each U up to its mean: the coefficients of
// the Gaussian binomial ∏ (1−q^(large+i)) / (1−q^i), scaled to sum to one.
func lowerUs(small, large int) []float64 {
	p := make([]float64, small*large/2+1)
	p[0] = 1
	for i := 1; i <= small; i++ {
		for u := len(p) - 1; u >= large+i; u-- {
			p[u] -= p[u-large-i]
		}
		for u := i; u < len(p); u++ {
			p[u] += p[u-i]
		}
		floats.Scale(float64(i)/float64(large+i), p)
	}
	return p
}
