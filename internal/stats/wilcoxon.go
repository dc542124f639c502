package stats

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// The most pairs for which p is exact, without and with ties or zeros.
const (
	exactPairs     = 50
	exactTiedPairs = 13
)

// Wilcoxon is the signed-rank test of the pairs a[i], b[i]. As in SciPy, zero
// differences are not ranked, tied ones share their ranks, and p is exact for up
// to 50 pairs, or 13 with ties or zeros. Beyond, it comes from the normal
// approximation, corrected for ties but not for continuity.
func Wilcoxon(a, b []float64) (RankTest, error) {
	if len(a) != len(b) {
		return RankTest{}, fmt.Errorf("%d values cannot be paired with %d", len(a), len(b))
	}
	differences := Present(floats.SubTo(make([]float64, len(a)), a, b))
	if len(differences) == 0 {
		return RankTest{}, fmt.Errorf("%w: no pair is complete", ErrTooFew)
	}
	test := RankTest{N: len(differences), Shift: pseudomedian(differences)}

	differences = slices.DeleteFunc(differences, func(d float64) bool { return d == 0 })
	sizes := make([]float64, len(differences))
	for i, d := range differences {
		sizes[i] = math.Abs(d)
	}
	ranks, ties := midRanks(sizes)
	var above, below float64
	for i, d := range differences {
		if d > 0 {
			above += ranks[i]
		} else {
			below += ranks[i]
		}
	}
	test.Statistic = min(above, below)
	test.RankBiserial = (above - below) / max(above+below, 1)
	test.Exact = test.N <= exactTiedPairs || test.N <= exactPairs && ties == 0 && len(ranks) == test.N
	if test.Exact {
		floats.Scale(2, ranks) // shared ranks may end in a half
		test.P = min(2*floats.Sum(signedRankSums(ranks)[:int(2*test.Statistic)+1]), 1)
	} else {
		test.P = normalP(math.Abs(above-below)/2, signedRankVariance(len(ranks))-ties/48)
	}
	return test, nil
}

func signedRankVariance(pairs int) float64 {
	n := float64(pairs)
	return n * (n + 1) * (2*n + 1) / 24
}

// signedRankSums returns the probability of each sum, if a coin decides whether
// each of the whole-numbered ranks counts.
func signedRankSums(ranks []float64) []float64 {
	sums := make([]float64, int(floats.Sum(ranks))+1)
	sums[0] = math.Ldexp(1, -len(ranks))
	for _, rank := range ranks {
		for sum := len(sums) - 1; sum >= int(rank); sum-- {
			sums[sum] += sums[sum-int(rank)]
		}
	}
	return sums
}

// pseudomedian is the median of the means of all pairs of values.
func pseudomedian(values []float64) Estimate {
	n := len(values)
	halves := floats.ScaleTo(make([]float64, n), 0.5, values)
	slices.Sort(halves)
	cut := normalCut(float64(n)*float64(n+1)/4, signedRankVariance(n))
	if n <= exactPairs {
		ranks := make([]float64, n)
		for i := range ranks {
			ranks[i] = float64(i + 1)
		}
		cut = exactCut(signedRankSums(ranks))
	}
	return pairSums{a: halves, b: halves, triangle: true}.median(cut)
}
