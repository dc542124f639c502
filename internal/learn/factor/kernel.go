package factor

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/learn/nn"
)

// blockSamples of each row stay in the cache while they are worked on.
const blockSamples = 192

// combine sets out to Σ weights[i]·rows[i][from:].
func combine(out, weights []float64, rows [][]float64, from int) {
	nn.Combine(out, weights, rows, from, math.Inf(-1))
}

// inParts shares the samples among the cores, and sums the matrices that the
// parts fill. The parts, and so the sums, are the same on any number of cores.
func inParts(ctx context.Context, samples, rows, columns int, fill func(sums [][]float64, from, to int)) ([][]float64, error) {
	const mostParts = 16
	length := (samples/(mostParts*blockSamples) + 1) * blockSamples
	parts := make([][][]float64, (samples+length-1)/length)
	err := learn.Each(ctx, len(parts), func(i int) error {
		parts[i] = learn.Matrix(rows, columns)
		fill(parts[i], i*length, min((i+1)*length, samples))
		return nil
	})
	if err != nil {
		return nil, err
	}
	for _, part := range parts[1:] {
		for i, row := range part {
			floats.Add(parts[0][i], row)
		}
	}
	return parts[0], nil
}
