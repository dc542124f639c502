package activity

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/learn/cluster"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/score/activity/timeline"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	maxLevels = 8
	// Clusters are fitted to so many epochs or samples at most, taken at even steps.
	mostEpochs, mostSamples = 100_000, 3000
	// paperCutoffHz is the paper's 0.3 of half its rate of 50 Hz.
	paperCutoffHz = 7.5
)

func parseCuts(texts []string) ([]float64, error) {
	cuts := make([]float64, len(texts))
	for i, text := range texts {
		var err error
		if cuts[i], err = strconv.ParseFloat(text, 64); err != nil || !(cuts[i] > 0 && cuts[i] < mostG) || i == maxLevels-1 {
			return nil, fmt.Errorf("--cut %.40q: give an index in g above 0, such as 0.05, up to %d times", text, maxLevels-1)
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(cuts))), nil
}

// findCuts returns the borders between the k-means clusters of the index. There are fewer if few values differ.
func findCuts(ctx context.Context, index []float64, levels int, seed uint64) (cuts []float64, err error) {
	present := stats.Present(index)
	var examples [][]float64
	var values []float64
	for i := 0; i < len(present); i += 1 + len(present)/mostEpochs {
		examples, values = append(examples, present[i:i+1]), append(values, present[i])
	}
	slices.Sort(values)
	found, err := cluster.KMeans{K: min(levels, len(slices.Compact(values))), Seed: seed}.Fit(ctx, examples)
	for i := 1; i < len(found.Centres); i++ {
		cuts = append(cuts, (found.Centres[i-1][0]+found.Centres[i][0])/2)
	}
	return cuts, err
}

func (t trace) noLevels(count int) timeline.Timeline {
	levels := timeline.Timeline{Clock: t.Clock, States: slices.Repeat([]int{timeline.None}, t.Steps)}
	for level := range count {
		levels.Names = append(levels.Names, fmt.Sprint("level ", level+1))
	}
	return levels
}

func (t trace) cut(cuts []float64) timeline.Timeline {
	levels := t.noLevels(len(cuts) + 1)
	for epoch, index := range t.index {
		if !math.IsNaN(index) {
			levels.States[epoch], _ = slices.BinarySearch(cuts, index)
		}
	}
	return levels
}

// paperLevels clusters the samples themselves, as Dinev and others do. An epoch
// takes the cluster of most of its samples, and clusters are ranked by their index.
func paperLevels(ctx context.Context, m *motion, t trace, count int, seed uint64, result *analysis.Result) (timeline.Timeline, error) {
	scaled := *m
	filter, _ := dsp.LowPass(dsp.MaxOrder, paperCutoffHz, m.rateHz) // a slower sensor needs none
	for axis, values := range m.axes {
		scaled.axes[axis] = filter.Causal(values)
		present := stats.Present(scaled.axes[axis])
		floats.AddConst(-slices.Min(present), scaled.axes[axis])
		floats.Scale(1/cmp.Or(slices.Max(present)-slices.Min(present), 1), scaled.axes[axis])
	}
	var examples [][]float64
	for i := 0; i < len(m.axes[0]); i += 1 + len(m.axes[0])/mostSamples {
		if sample := []float64{scaled.axes[0][i], scaled.axes[1][i], scaled.axes[2][i]}; !floats.HasNaN(sample) {
			examples = append(examples, sample)
		}
	}
	found, err := cluster.KMedians{K: count, Seed: seed}.Fit(ctx, examples)
	if err != nil {
		return timeline.Timeline{}, fmt.Errorf("%s: %w; ask for fewer --levels", m.path, cmp.Or(ctx.Err(), err))
	}
	levels, indexes := t.noLevels(count), make([][]float64, count)
	for epoch, index := range t.index {
		if !math.IsNaN(index) {
			winner := scaled.vote(found, epoch*int(t.StepS), (epoch+1)*int(t.StepS))
			levels.States[epoch], indexes[winner] = winner, append(indexes[winner], index)
		}
	}
	means, order, rank := make([]float64, count), make([]int, count), make([]int, count)
	for i := range means {
		means[i] = cmp.Or(floats.Sum(indexes[i])/float64(max(len(indexes[i]), 1)), math.Inf(-1))
	}
	floats.ArgsortStable(means, order)
	for level, i := range order {
		rank[i] = level
	}
	for epoch, state := range levels.States {
		if state != timeline.None {
			levels.States[epoch] = rank[state]
		}
	}
	result.Figure("clusters", clustersFigure(examples, levels.Names, func(sample []float64) int { return rank[found.Nearest(sample)] }),
		"Samples, each axis scaled from 0 to 1. Gravity is in them, so the clusters follow the sensor's tilt more than the effort.")
	return levels, ctx.Err()
}

// vote returns the cluster of most of the samples in some seconds.
func (m *motion) vote(clusters cluster.Medians, from, to int) int {
	votes, sample := make([]float64, len(clusters.Centres)), make([]float64, 3)
	for second := from; second < to; second++ {
		x, y, z := m.second(0, second), m.second(1, second), m.second(2, second)
		for i := range x {
			if sample[0], sample[1], sample[2] = x[i], y[i], z[i]; !floats.HasNaN(sample) {
				votes[clusters.Nearest(sample)]++
			}
		}
	}
	return floats.MaxIdx(votes)
}

func clustersFigure(samples [][]float64, names []string, levelOf func([]float64) int) plot.Figure {
	figure := plot.Figure{Title: "Clusters of the samples", Columns: 3}
	for _, pair := range [][2]int{{0, 1}, {0, 2}, {1, 2}} {
		points := make([]plot.Points, len(names))
		for _, sample := range samples {
			p := &points[levelOf(sample)]
			p.X, p.Y = append(p.X, sample[pair[0]]), append(p.Y, sample[pair[1]])
		}
		panel := plot.Panel{X: plot.Axis{Label: axisNames[pair[0]], Range: plot.Range{Max: 1}}, Y: plot.Axis{Label: axisNames[pair[1]], Range: plot.Range{Max: 1}}, EqualAspect: true}
		for level, p := range points {
			p.Name, p.Colour = names[level], plot.NthColour(level)
			panel.Layers = append(panel.Layers, p)
		}
		figure.Panels = append(figure.Panels, panel)
	}
	return figure
}
