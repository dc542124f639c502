package synergies

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn/factor"
	"github.com/ambula-rehab/ambula/internal/plot"
)

// modulation is how strongly one synergy is driven over some points.
type modulation struct {
	rms float64
	// share is its part of the energy. vafSyn is the paper's equation 4, which
	// measures the energy of all the other synergies instead.
	share, vafSyn float64
}

func (m modulation) cells() []analysis.Cell { return analysis.Nums(m.rms, 100*m.share, 100*m.vafSyn) }

// modulate measures each synergy over ranges of points.
func modulate(f factor.Factors, ranges [][2]int) []modulation {
	rank := len(f.Weights)
	own, others := make([]float64, rank), make([]float64, rank)
	squares, points := make([]float64, rank), 0
	for _, r := range ranges {
		points += r[1] - r[0]
		for k := range rank {
			for l := range rank {
				product := floats.Dot(f.Activations[k][r[0]:r[1]], f.Activations[l][r[0]:r[1]])
				energy := product * floats.Dot(f.Weights[k], f.Weights[l])
				if k == l {
					squares[k], own[k] = squares[k]+product, own[k]+energy
				}
				for without := range others {
					if without != k && without != l {
						others[without] += energy
					}
				}
			}
		}
	}
	indexes := make([]modulation, rank)
	for k := range indexes {
		indexes[k] = modulation{math.Sqrt(squares[k] / float64(points)), own[k] / floats.SumCompensated(own), others[k] / floats.SumCompensated(others)}
	}
	return indexes
}

func addModulation(result *analysis.Result, e envelopes, x extraction) {
	var names []string
	var indexes [][]modulation
	for _, c := range e.conditions {
		var ranges [][2]int
		covered := 0
		for _, event := range c.Events {
			from, _ := slices.BinarySearch(e.at, event.TimeS)
			if to, _ := slices.BinarySearch(e.at, event.TimeS+event.DurationS); to > max(from, covered) {
				ranges, covered = append(ranges, [2]int{max(from, covered), to}), to
			}
		}
		if ranges == nil {
			result.Warnf("the task %.40q lies outside the points that were used; check that the events are on the recording's clock", c.Name)
			continue
		}
		names, indexes = append(names, c.Name), append(indexes, modulate(x.Factors, ranges))
	}
	if names == nil {
		return
	}
	bars := make(plot.CategoryBars, len(x.Weights))
	for k := range bars {
		bars[k] = plot.BarSet{Name: synergyName(k), Colour: plot.NthColour(k)}
		for _, condition := range indexes {
			bars[k].Heights = append(bars[k].Heights, condition[k].rms)
		}
	}
	result.Figure("modulation", plot.Figure{
		Title: "Modulation by task", X: plot.Axis{Categories: names},
		Panels: []plot.Panel{{Y: plot.Axis{Label: "RMS of activation", FromZero: true}, Height: 220, Layers: []plot.Layer{bars}}},
	}, "The weights are the same in every task. A synergy that is high in all is shared; one that is high in a few is specific to those.")
	table := result.Table("modulation", "Modulation by task", slices.Concat([]analysis.Column{{Name: "task", Label: "Task"}, synergyColumn}, indexColumns)...)
	for i, condition := range indexes {
		for k, m := range condition {
			table.Row(append([]analysis.Cell{analysis.Words(names[i]), analysis.Num(k + 1)}, m.cells()...)...)
		}
	}
}
