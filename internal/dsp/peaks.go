package dsp

import (
	"cmp"
	"iter"
	"slices"
)

// Peak is a local maximum. That of a flat top is its middle sample.
type Peak struct {
	Index  int
	Height float64
	// Prominence is how far one must descend from it to reach higher ground, or
	// the end of the stretch, on the side where that is least.
	Prominence float64
}

// PeakRule says which peaks count. Its zero value takes them all.
type PeakRule struct {
	// MinDistance is in samples. Of two peaks that are nearer, the higher stays.
	MinDistance   int
	MinProminence float64
}

// Peaks finds peaks in their order, as scipy.signal.find_peaks does: distance is
// judged before prominence, and the ends of a stretch are never peaks.
func Peaks(x []float64, rule PeakRule) []Peak {
	var peaks []Peak
	for from, to := range Stretches(x) {
		stretch := x[from:to]
		before := troughs(stretch, slices.All)
		after := troughs(stretch, slices.Backward)
		var end int
		for start := 1; start < len(stretch); start = end {
			for end = start + 1; end < len(stretch) && stretch[end] == stretch[start]; {
				end++
			}
			if top := stretch[start]; end < len(stretch) && stretch[start-1] < top && stretch[end] < top {
				i := (start + end - 1) / 2
				peaks = append(peaks, Peak{from + i, top, top - max(before[i], after[i])})
			}
		}
	}
	return slices.DeleteFunc(spaced(peaks, rule.MinDistance), func(p Peak) bool { return p.Prominence < rule.MinProminence })
}

// troughs returns, for each sample, the least value since the last higher one.
func troughs(x []float64, inOrder func([]float64) iter.Seq2[int, float64]) []float64 {
	least := make([]float64, len(x))
	var higher []int
	for i, v := range inOrder(x) {
		least[i] = v
		for len(higher) > 0 && x[higher[len(higher)-1]] <= v {
			least[i], higher = min(least[i], least[higher[len(higher)-1]]), higher[:len(higher)-1]
		}
		higher = append(higher, i)
	}
	return least
}

func spaced(peaks []Peak, distance int) (kept []Peak) {
	if distance <= 1 {
		return peaks
	}
	order, crowded := make([]int, len(peaks)), make([]bool, len(peaks))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(peaks[j].Height, peaks[i].Height) })
	for _, i := range order {
		if crowded[i] {
			continue
		}
		for j := i - 1; j >= 0 && peaks[i].Index-peaks[j].Index < distance; j-- {
			crowded[j] = true
		}
		for j := i + 1; j < len(peaks) && peaks[j].Index-peaks[i].Index < distance; j++ {
			crowded[j] = true
		}
	}
	for i, p := range peaks {
		if !crowded[i] {
			kept = append(kept, p)
		}
	}
	return kept
}
