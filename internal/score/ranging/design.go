package ranging

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const repeats = 30

// paperErrors are the mean relative errors of its Table II, through water.
var paperErrors = []struct{ cm, percent float64 }{{5, 0.36}, {10, 0.62}, {20, 1.66}}

// describeChirp gives the chirp, and what each method's filter makes of it without noise.
func (r *runner) describeChirp(result *analysis.Result, rateHz float64) {
	const shownCells = 6
	c := r.chirp()
	x := make([]float64, c.samples(rateHz))
	c.add(x, rateHz, 0, 1)
	result.Add(productMetric, c.product())
	peaks := plot.Panel{Title: "Its peak", X: plot.Axis{Label: "Distance from the peak", Unit: "cm"}, Y: plot.Axis{Label: "Height", Unit: "dB", Range: plot.Range{Min: -60, Max: 3}}}
	for i, method := range []string{"first", "paper"} {
		d := newDetector(c, rateHz, method == "paper")
		envelope, line := d.envelope(x, d.lead), plot.Series{Name: "method " + method, Colour: plot.NthColour(i)}
		for k := d.lead - shownCells*d.cell; k <= d.lead+shownCells*d.cell; k++ {
			line.X, line.Y = append(line.X, r.cm(d.delayS(float64(k)))), append(line.Y, max(decibels(envelope[k]), -60))
		}
		if peaks.Layers = append(peaks.Layers, plot.Line{Series: line, Dashed: method != r.method}); method == r.method {
			result.Add(widthMetric, r.cm(width(envelope, d.lead)/rateHz))
			result.Add(sideLobeMetric, decibels(highest(dsp.Peaks(envelope[d.lead+d.cell/2:], dsp.PeakRule{})).Height))
		}
	}
	result.Add(stepMetric, 10*r.cm(1/rateHz))
	result.Figure("chirp", plot.Figure{Title: "The chirp", Columns: 2, Panels: []plot.Panel{densityPanel("Its spectrum", x, rateHz), peaks}},
		"A wider band narrows the peak, and a longer chirp lifts it from the noise. The transducer must pass the whole band. chirp.csv has the samples to send.")
	result.File("chirp.csv", func(w io.Writer) error {
		// The paper's converter takes no negative voltage.
		out := table.NewWriter(w, "time_us", "chirp", "unipolar_V")
		for i, value := range x {
			out.Row(table.Fixed(1e6*float64(i)/rateHz, 4), table.Fixed(value, 6), table.Fixed(offsetV*(1+value), 6))
		}
		return out.Flush()
	})
}

// simulate measures pings at a distance, by a system whose delay is known.
func (r *runner) simulate(ctx context.Context, rateHz float64, seed uint64, paths ...path) ([]float64, error) {
	t := tank{chirp: r.chirp(), rateHz: rateHz, speedMPerS: r.speedMPerS, snrDB: r.snrDB}
	d := newDetector(t.chirp, rateHz, r.method == "paper").between(0, r.flightS(r.furthestCM))
	distancesCM := make([]float64, repeats)
	return distancesCM, learn.Each(ctx, repeats, func(i int) error {
		distancesCM[i] = r.cm(d.find(t.ping(learn.Random(seed, i), paths...)).delayS)
		return nil
	})
}

// boundMM is Cramér and Rao's: no unbiased estimate from the envelope scatters less.
func (r *runner) boundMM(rateHz, cm float64) float64 {
	amplitude := math.Pow(10, r.snrDB/20) * nearM / (cm / 100 * r.crossings())
	c := r.chirp()
	return 10 * r.cm(1/(2*math.Pi*c.bandwidthHz/math.Sqrt(12)*amplitude*math.Sqrt(float64(c.samples(rateHz)))))
}

// design describes the chirp, and tries it on simulated echoes at the paper's distances.
func (r *runner) design(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	options, err := r.reading.Options()
	if err != nil {
		return err
	}
	rateHz := cmp.Or(options.RateHz, paperRateHz)
	if err := r.chirp().check(rateHz); err != nil {
		return fmt.Errorf("%w; --rate gives the converter's", err)
	}
	result.Find("source", "Echoes", "simulated, as no FILE was given: one path, and white noise")
	r.describeChirp(result, rateHz)
	bars := plot.CategoryBars{{Name: "this chirp, simulated", Colour: plot.Blue}, {Name: "the paper's, measured in water", Colour: plot.Grey}}
	var names []string
	var rows [][]float64
	for i, paper := range paperErrors {
		job.Progress(float64(i)/float64(len(paperErrors)), "simulating")
		distances, err := r.simulate(ctx, rateHz, job.Random(uint64(i)).Uint64(), path{paper.cm / 100 * r.crossings(), 1})
		if err != nil {
			return err
		}
		names = append(names, fmt.Sprintf("%g cm", paper.cm))
		percent, metric := meanErrorPercent(distances, paper.cm), errorMetric.Of("simulated "+names[i])
		if metric.IsHeadline = true; math.IsNaN(percent) {
			result.Lack("no simulated ping stands above the noise; lengthen the chirp", metric)
		} else {
			result.Add(metric, percent)
		}
		bars[0].Heights, bars[1].Heights = append(bars[0].Heights, percent), append(bars[1].Heights, paper.percent)
		rows = append(rows, []float64{paper.cm, float64(floats.Count(math.IsNaN, distances)), 10 * (stats.Mean(distances) - paper.cm), 10 * stats.SD(distances), r.boundMM(rateHz, paper.cm), percent, paper.percent})
	}
	result.Figure("errors", plot.Figure{Title: "Errors on simulated echoes", X: plot.Axis{Label: "Distance", Categories: names}, Panels: []plot.Panel{{Y: plot.Axis{Label: "Mean relative error", Unit: "%"}, Layers: []plot.Layer{bars}}}},
		"The simulation has noise and nothing else: no reflection, no ruler and no doubt of the speed of sound. A real system does worse.")
	t := result.Table("simulated", fmt.Sprintf("%d simulated pings at each distance", repeats), distanceMetric.Column(), missedMetric.Column(), biasMetric.Column(), spreadMetric.Column(),
		analysis.Column{Name: "bound_sd_mm", Label: "Least possible spread", Unit: "mm"}, errorMetric.Column(), analysis.Column{Name: "paper_error_percent", Label: "The paper's error", Unit: "%"})
	for _, row := range rows {
		t.Row(analysis.Nums(row...)...)
	}
	return nil
}
