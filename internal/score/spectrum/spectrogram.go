package spectrum

import (
	"math"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// spectrogram is the density in decibels, with a row for each frequency and a column for each time.
type spectrogram struct {
	decibels           [][]float64
	timeS, frequencyHz plot.Range
}

// newSpectrogram averages segments and bins down to what a figure can show. It is nil for a short signal.
func newSpectrogram(s signal.Series, segment int, window dsp.Window, upToHz float64) *spectrogram {
	const leastColumns, mostColumns, mostRows = 6, 300, 200
	// Shorter segments show the bursts of a short recording.
	const wantedColumns, shortestSegment = 80, 128
	for segment/2 >= shortestSegment && 2*len(s.Values)/segment < wantedColumns {
		segment /= 2
	}
	step := segment / 2
	segments := (len(s.Values)-segment)/step + 1
	if segments < leastColumns {
		return nil
	}
	periodogram, bins := dsp.NewPeriodogram(segment, window, s.RateHz), dsp.FastLength(segment)/2+1
	topHz := s.RateHz / 2
	if upToHz > 0 && upToHz < topHz {
		kept := int(math.Ceil(float64(bins) * upToHz / topHz))
		bins, topHz = kept, topHz*float64(kept)/float64(bins)
	}
	columns, rows := min(segments, mostColumns), min(bins, mostRows)
	sums, counts := learn.Matrix(rows, columns), learn.Matrix(rows, columns)
	for i := range segments {
		column := i * columns / segments
		for bin, density := range periodogram.Of(s.Values[i*step:]).Density[:bins] {
			if row := bin * rows / bins; density > 0 {
				sums[row][column] += density
				counts[row][column]++
			}
		}
	}
	for row := range sums {
		for column, sum := range sums[row] {
			sums[row][column] = 10 * math.Log10(sum/counts[row][column])
		}
	}
	fromS := float64(step) / 2 / s.RateHz
	return &spectrogram{sums, plot.Range{Min: fromS, Max: fromS + float64(segments*step)/s.RateHz}, plot.Range{Max: topHz}}
}
