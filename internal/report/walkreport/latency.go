package walkreport

import (
	"fmt"

	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/report"
	"github.com/ambula-rehab/ambula/internal/stats"
)

func (v view) latenciesMS() []float64 {
	ms := make([]float64, len(v.Latencies))
	for i, latency := range v.Latencies {
		ms[i] = milliseconds(latency)
	}
	return ms
}

func (v view) latencyBlocks() []report.Block {
	ms := v.latenciesMS()
	if len(ms) == 0 {
		return []report.Block{report.Text("No command was timed.")}
	}
	median, p99 := stats.Quantile(ms, 0.5), stats.Quantile(ms, 0.99)
	summary := fmt.Sprintf("Of %s, half took at most %.2f\u00a0ms, 99%% at most %.2f\u00a0ms, and the slowest %.2f\u00a0ms.",
		counted(len(ms), "command"), median, p99, stats.Quantile(ms, 1))

	// One stall would squeeze all else into a single bar, so the slowest share the last.
	bars := plot.Histogram(ms, plot.Range{Min: min(0, stats.Quantile(ms, 0)), Max: max(1.2*p99, 0.1)}, 60)
	layers := []plot.Layer{plot.Bars{Colour: plot.Blue, Bars: bars}}
	beyond := float64(len(ms))
	for _, bar := range bars {
		beyond -= bar.Height
	}
	if last := bars[len(bars)-1]; beyond > 0 {
		layers = append(layers, plot.Bars{
			Name: "All above " + number(last.Max, 2) + " ms", Colour: plot.Vermillion,
			Bars: []plot.Bar{{Range: plot.Range{Min: last.Max, Max: 2*last.Max - last.Min}, Height: beyond}},
		})
	}
	layers = append(layers,
		plot.Rule{Name: "Median", Colour: plot.Black, X: median},
		plot.Rule{Name: "99% are faster", Colour: plot.Black, X: p99, Dashed: true})

	return []report.Block{
		report.Text("Latency is the time from a sensor sample reaching ambula to its command reaching the stimulator’s safety gateway. " +
			"It leaves out the delays of the sensor, of recognising a phase, of the stimulator and of the muscle. " + summary),
		report.Figure{
			Plot: plot.Figure{
				Title:       v.title("How quickly commands arrived"),
				Description: "A histogram of loop latency. " + summary,
				X:           plot.Axis{Label: "Latency", Unit: "ms", FromZero: true},
				Panels:      []plot.Panel{{Y: plot.Axis{Label: "Commands", FromZero: true, Whole: true}, Layers: layers}},
			},
			Caption: "Look for bars bunched at the left: a long tail to the right means that the computer or the network was busy.",
		},
	}
}
