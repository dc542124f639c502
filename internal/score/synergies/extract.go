package synergies

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/learn/factor"
)

type rule string

const (
	byVAF  rule = "vaf"
	byLine rule = "linear-fit"
)

const (
	maxRank = 16
	// searchPoints is how many points of a long recording the weights are fitted to.
	searchPoints = 3000
	// straightMSE is the error below which the R² curve counts as a line.
	straightMSE = 1e-4
)

// extraction is the chosen synergies, in the order of their peaks.
type extraction struct {
	factor.Factors
	// vafs and r2s are for 1, 2, 3… synergies.
	vafs, r2s []float64
	// The rules' answers. byVAF is 0 if no number meets it.
	byVAF, byLine int
}

func (o *options) extract(ctx context.Context, e envelopes, seed uint64, progress func(share float64)) (extraction, error) {
	muscles := len(e.rows)
	if o.count > muscles {
		return extraction{}, fmt.Errorf("%d muscles cannot hold %d synergies; lower --synergies", muscles, o.count)
	}
	search := e.rows
	if points := len(e.rows[0]); points > searchPoints {
		some := learn.Random(seed, 0).Perm(points)[:searchPoints]
		search = nil
		for _, row := range e.rows {
			search = append(search, learn.Pick(row, some))
		}
	}
	var x extraction
	var weights [][][]float64
	// The line is fitted up to three quarters of the muscles, as its authors do.
	lineRanks := min(muscles-int(math.RoundToEven(float64(muscles)/4)), maxRank)
	for rank := 1; rank <= min(muscles, maxRank) && (rank <= max(lineRanks, o.count) || x.byVAF == 0); rank++ {
		progress(math.Pow(float64(rank-1)/float64(max(lineRanks, rank)), 2))
		f, err := factor.NMF{Rank: rank, Restarts: o.restarts, Tolerance: 1e-6, Seed: seed}.Fit(ctx, search)
		if err == nil && len(e.rows[0]) > searchPoints {
			f, err = factor.Project(ctx, f.Weights, e.rows)
		}
		if err != nil {
			return x, err
		}
		weights, x.vafs, x.r2s = append(weights, f.Weights), append(x.vafs, f.VAF), append(x.r2s, f.R2)
		x.byVAF = countByVAF(x.vafs, o.vafPercent/100, o.gainPercent/100, rank == min(muscles, maxRank))
	}
	x.byLine = countByLine(x.r2s[:lineRanks])

	count := o.count
	switch {
	case count > 0:
	case o.rule == byLine:
		count = x.byLine
	case x.byVAF > 0:
		count = x.byVAF
	default:
		return x, fmt.Errorf("%d synergies explain only %.1f%%; lower --vaf, or smooth more with --low-pass", len(x.vafs), 100*slices.Max(x.vafs))
	}
	var err error
	if x.Factors, err = factor.Project(ctx, weights[count-1], e.rows); err != nil {
		return x, err
	}
	x.sortByPeak(e)
	return x, nil
}

// countByVAF is the least number that passes the VAF, and to which one more adds
// little. The last of the curve counts only if there can be no more.
func countByVAF(vafs []float64, least, gain float64, isWhole bool) int {
	for i, vaf := range vafs {
		if vaf > least && (i+1 < len(vafs) && vafs[i+1]-vaf <= gain || i+1 == len(vafs) && isWhole) {
			return i + 1
		}
	}
	return 0
}

// countByLine is the least number from which the curve is straight.
func countByLine(r2s []float64) int {
	for i := range len(r2s) - 2 {
		if off := dsp.Detrend(r2s[i:]); floats.Dot(off, off)/float64(len(off)) <= straightMSE {
			return i + 1
		}
	}
	return max(len(r2s)-1, 1)
}

func (x *extraction) sortByPeak(e envelopes) {
	peaks, order := make([]float64, len(x.Weights)), make([]int, len(x.Weights))
	for k, activation := range x.Activations {
		peaks[k] = float64(floats.MaxIdx(e.shape(activation)))
	}
	floats.ArgsortStable(peaks, order)
	x.Weights, x.Activations = learn.Pick(x.Weights, order), learn.Pick(x.Activations, order)
}

// rebuilt is what the synergies make of one muscle.
func (x extraction) rebuilt(muscle int) []float64 {
	row := make([]float64, len(x.Activations[0]))
	for k, activation := range x.Activations {
		floats.AddScaled(row, x.Weights[k][muscle], activation)
	}
	return row
}

func (x extraction) muscleVAFs(e envelopes) []float64 {
	vafs := make([]float64, len(e.rows))
	for i, row := range e.rows {
		vafs[i] = 1 - learn.SquaredDistance(row, x.rebuilt(i))/floats.Dot(row, row)
	}
	return vafs
}
