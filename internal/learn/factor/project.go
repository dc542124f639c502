package factor

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/learn/nn"
)

// Project keeps the weights as they are, and finds the non-negative activations
// with the least squared error: non-negative least squares for each sample.
func Project(ctx context.Context, weights, channels [][]float64) (Factors, error) {
	samples, err := learn.Width(channels)
	if err != nil {
		return Factors{}, fmt.Errorf("cannot project: %w", err)
	}
	if width, err := learn.Width(weights); err != nil || width != len(channels) {
		return Factors{}, fmt.Errorf("cannot project %d channels without a weight for each", len(channels))
	}
	rank := len(weights)
	gram, activations := learn.Matrix(rank, rank), learn.Matrix(rank, samples)
	for k, row := range weights {
		nn.AddDots(gram[k], row, weights, 0)
	}
	explained := make([]float64, (samples+blockSamples-1)/blockSamples)
	err = learn.Each(ctx, len(explained), func(block int) error {
		from, to := block*blockSamples, min((block+1)*blockSamples, samples)
		for k, row := range weights {
			combine(activations[k][from:to], row, channels, from)
		}
		x, slope := make([]float64, rank), make([]float64, rank)
		for t := from; t < to; t++ {
			for k := range slope {
				slope[k] = activations[k][t]
			}
			descend(x, slope, gram)
			for k, v := range x {
				explained[block] += v * (activations[k][t] + slope[k])
				activations[k][t] = v
			}
		}
		return nil
	})
	if err != nil {
		return Factors{}, err
	}
	var sum, squares float64
	for _, channel := range channels {
		sum, squares = sum+floats.SumCompensated(channel), squares+floats.Dot(channel, channel)
	}
	residual, spread := max(squares-floats.SumCompensated(explained), 0), squares-sum*sum/float64(len(channels)*samples)
	return Factors{Weights: weights, Activations: activations, VAF: 1 - residual/squares, R2: 1 - residual/spread}, nil
}

// descend minimises over x ≥ 0, a coordinate at a time. slope comes as the
// sample's products with the weights, and leaves as the residual's.
func descend(x, slope []float64, gram [][]float64) {
	clear(x)
	for range 2000 {
		var moved, size float64
		for k, row := range gram {
			if row[k] > 0 {
				step := max(slope[k]/row[k], -x[k])
				x[k] += step
				for l, v := range row {
					slope[l] -= step * v
				}
				moved, size = moved+math.Abs(step), size+x[k]
			}
		}
		if moved <= 1e-7*size {
			return
		}
	}
}
