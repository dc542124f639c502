package factor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/learn/nn"
)

// NMF factorises channels into non-negative weights and activations with the
// least squared error, by hierarchical alternating least squares (Cichocki and Phan).
type NMF struct {
	Rank int
	// Restarts is how many random starts are tried. Zero means 10.
	Restarts int
	// Tolerance ends a start when an iteration adds less than this to the VAF.
	// Zero means 1e-7.
	Tolerance float64
	// MaxIterations ends it anyway. Zero means 1,000.
	MaxIterations int
	Seed          uint64
}

// Factors approximate channel i at sample t by Σ Weights[k][i]·Activations[k][t].
type Factors struct {
	// Weights have unit length, unless the data had no use for the component.
	Weights, Activations [][]float64
	// VAF is 1 less the squared error over the data's sum of squares. R2 takes
	// that sum around the grand mean.
	VAF, R2 float64
}

// Fit returns the best of the starts.
func (n NMF) Fit(ctx context.Context, channels [][]float64) (Factors, error) {
	samples, err := learn.Width(channels)
	if err != nil {
		return Factors{}, fmt.Errorf("NMF: %w", err)
	}
	if most := min(len(channels), samples); n.Rank < 1 || n.Rank > most || n.Restarts < 0 || n.MaxIterations < 0 {
		return Factors{}, fmt.Errorf("NMF needs a rank from 1 to %d and positive counts, not %+v", most, n)
	}
	var sum, squares float64
	for i, channel := range channels {
		if slices.Min(channel) < 0 {
			return Factors{}, fmt.Errorf("NMF: channel %d has a negative value", i+1)
		}
		sum, squares = sum+floats.SumCompensated(channel), squares+floats.Dot(channel, channel)
	}
	spread := squares - sum*sum/float64(len(channels)*samples)
	if !(spread > 1e-12*squares) {
		return Factors{}, errors.New("NMF needs values that differ")
	}

	var (
		mu        sync.Mutex // guards best and bestStart
		best      *descent
		bestStart int
	)
	err = learn.Each(ctx, cmp.Or(n.Restarts, 10), func(start int) error {
		d := newDescent(channels, n.Rank, learn.Random(n.Seed, start))
		for i := 0; i < cmp.Or(n.MaxIterations, 1000) && ctx.Err() == nil; i++ {
			before := d.explained
			if d.iterate(); d.explained-before < cmp.Or(n.Tolerance, 1e-7)*squares {
				break
			}
		}
		mu.Lock()
		defer mu.Unlock()
		if best == nil || d.explained > best.explained || d.explained == best.explained && start < bestStart {
			best, bestStart = d, start
		}
		return nil
	})
	if err != nil {
		return Factors{}, err
	}
	residual := max(squares-best.explained, 0)
	f := Factors{Weights: best.weights, Activations: best.activations, VAF: 1 - residual/squares, R2: 1 - residual/spread}
	for k, weights := range f.Weights {
		length := floats.Norm(weights, 2)
		if floats.Scale(length, f.Activations[k]); length > 0 {
			floats.Scale(1/length, weights)
		}
	}
	return f, nil
}

// descent is one start of NMF.
type descent struct {
	weights, activations [][]float64
	// rows are the channels, and then the activations.
	rows [][]float64
	// recipes make each activation out of the rows; products are its dot products with them.
	recipes, products [][]float64
	block, spare      []float64
	// explained is the data's sum of squares less the squared error.
	explained float64
}

func newDescent(channels [][]float64, rank int, random *rand.Rand) *descent {
	m := len(channels)
	d := &descent{
		weights: learn.Matrix(rank, m), activations: learn.Matrix(rank, len(channels[0])),
		recipes: learn.Matrix(rank, m+rank), products: learn.Matrix(rank, m+rank),
		block: make([]float64, blockSamples), spare: make([]float64, m), explained: math.Inf(-1),
	}
	d.rows = slices.Concat(channels, d.activations)
	for _, weights := range d.weights {
		for i := range weights {
			weights[i] = math.Pow(random.Float64(), 3) // uneven, so that components start apart
		}
	}
	return d
}

func (d *descent) iterate() {
	d.improveActivations()
	m := len(d.spare)
	// Weights are so few beside the samples that more sweeps are almost free.
	for range 3 {
		for k, weights := range d.weights {
			if energy := d.products[k][m+k]; energy > 0 {
				combine(d.spare, d.products[k][m:], d.weights, 0)
				for i := range weights {
					weights[i] = max(weights[i]+(d.products[k][i]-d.spare[i])/energy, 0)
				}
			}
		}
	}
	d.explained = 0
	for k, weights := range d.weights {
		combine(d.spare, d.products[k][m:], d.weights, 0)
		d.explained += 2*floats.Dot(weights, d.products[k][:m]) - floats.Dot(weights, d.spare)
	}
}

// improveActivations makes each in turn the best for what the others leave
// unexplained, and takes the products in the same pass through the data.
func (d *descent) improveActivations() {
	m, samples := len(d.spare), len(d.rows[0])
	for k, weights := range d.weights {
		recipe := d.recipes[k]
		copy(recipe, weights)
		for l, other := range d.weights {
			recipe[m+l] = -floats.Dot(weights, other)
		}
		if energy := -recipe[m+k]; energy > 0 {
			floats.Scale(1/energy, recipe)
			recipe[m+k] = 0
		} else {
			recipe[m+k] = 1 // kept, so that its weights can come back
		}
		clear(d.products[k])
	}
	for from := 0; from < samples; from += blockSamples {
		block := d.block[:min(blockSamples, samples-from)]
		for k, activation := range d.activations {
			nn.Combine(block, d.recipes[k], d.rows, from, 0)
			copy(activation[from:], block)
			nn.AddDots(d.products[k][:m+k+1], block, d.rows, from)
		}
	}
	for k := range d.products {
		for l := range k {
			d.products[l][m+k] = d.products[k][m+l]
		}
	}
}
