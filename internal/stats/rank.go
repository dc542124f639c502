package stats

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// ErrTooFew says that there are too few values for a test.
var ErrTooFew = errors.New("too few values")

// RankTest compares a sample a with a sample b by ranks.
type RankTest struct {
	// Statistic is Wilcoxon's smaller rank sum, or the U of a.
	Statistic float64
	P         float64
	// Exact is false if P comes from the normal approximation.
	Exact bool
	// N counts the complete pairs, or the values of both samples.
	N int
	// RankBiserial is the effect size, from −1 (a always lower) to 1.
	RankBiserial float64
	// Shift is Hodges and Lehmann's estimate of how far a lies above b.
	Shift Estimate
}

// midRanks ranks from 1, and gives tied values the mean of their ranks. It also
// returns Σ(t³−t) over the sizes t of the ties, by which they cut the variance.
func midRanks(values []float64) (ranks []float64, ties float64) {
	order := ascending(values)
	ranks = make([]float64, len(values))
	for from := 0; from < len(order); {
		to := from + 1
		for to < len(order) && values[order[to]] == values[order[from]] {
			to++
		}
		for _, i := range order[from:to] {
			ranks[i] = float64(from+to+1) / 2
		}
		t := float64(to - from)
		ties, from = ties+t*t*t-t, to
	}
	return ranks, ties
}

// ascending returns the indices of the values, that of the least first.
func ascending(values []float64) []int {
	order := make([]int, len(values))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(values[i], values[j]) })
	return order
}

// normalP is the two-sided p of a statistic that lies so far from its mean.
func normalP(distance, variance float64) float64 {
	if variance <= 0 {
		return 1
	}
	return min(2*distuv.UnitNormal.CDF(-distance/math.Sqrt(variance)), 1)
}

// exactCut returns how many of the least values of a statistic, whose
// probabilities are given, fit in one tail of the interval.
func exactCut(probabilities []float64) int {
	var tail float64
	for i, p := range probabilities {
		if tail += p; tail > alpha/2+1e-12 {
			return i
		}
	}
	return len(probabilities)
}

// normalCut is exactCut by the normal approximation.
func normalCut(mean, variance float64) int {
	return int(math.Floor(mean + 0.5 - zCritical*math.Sqrt(variance)))
}

// pairSums is every a[i]+b[j], of two rising slices, without holding them all.
type pairSums struct {
	a, b []float64
	// triangle keeps to j ≥ i.
	triangle bool
}

func (s pairSums) countUpTo(limit float64) (count int) {
	end := len(s.b)
	for i, a := range s.a {
		for end > 0 && a+s.b[end-1] > limit {
			end--
		}
		if s.triangle {
			count += max(end-i, 0)
		} else {
			count += end
		}
	}
	return count
}

// nth returns the nth least sum, counted from 1.
func (s pairSums) nth(n int) float64 {
	low, high := math.Nextafter(s.a[0]+s.b[0], math.Inf(-1)), s.a[len(s.a)-1]+s.b[len(s.b)-1]
	for middle := low/2 + high/2; low < middle && middle < high; middle = low/2 + high/2 {
		if s.countUpTo(middle) >= n {
			high = middle
		} else {
			low = middle
		}
	}
	if high == 0 {
		return 0 // never −0
	}
	return high
}

// median gives the interval from the cut'th least sum to the cut'th greatest.
func (s pairSums) median(cut int) Estimate {
	n := s.countUpTo(math.Inf(1))
	median := s.nth((n+1)/2)/2 + s.nth(n/2+1)/2
	if cut < 1 {
		return bare(median)
	}
	return Estimate{median, s.nth(cut), s.nth(n + 1 - cut)}
}
