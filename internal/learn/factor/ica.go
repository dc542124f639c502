package factor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ambula-rehab/ambula/internal/learn"
)

// ICA is Hyvärinen's FastICA in its symmetric form, with the contrast log cosh.
type ICA struct {
	// Components is how many principal components are unmixed. Zero means all.
	// There are fewer if channels are flat, or copies of each other.
	Components int
	// MaxIterations is 200 if zero.
	MaxIterations int
	Seed          uint64
}

// Mixture relates channels to independent sources of unit variance. Unmixing and
// Mixing have a row for each source, with a value for each channel.
type Mixture struct {
	Means []float64
	// Unmixing weighs the centred channels to give the source.
	Unmixing [][]float64
	// Mixing is how much of the source each channel holds.
	Mixing [][]float64
	// Converged is often false where several sources are near Gaussian, as these
	// have no best rotation. The others are found all the same.
	Converged bool
}

const icaTolerance = 1e-4

// Fit finds the mixture.
func (c ICA) Fit(ctx context.Context, channels [][]float64) (Mixture, error) {
	samples, err := learn.Width(channels)
	if err != nil {
		return Mixture{}, fmt.Errorf("ICA: %w", err)
	}
	if c.Components < 0 || samples <= len(channels) {
		return Mixture{}, fmt.Errorf("ICA cannot find %d components in %d samples of %d channels", c.Components, samples, len(channels))
	}
	m, err := whiten(ctx, channels, cmp.Or(c.Components, len(channels)))
	if err != nil {
		return Mixture{}, err
	}
	k, random := len(m.Unmixing), learn.Random(c.Seed, 0)
	white, start := make([][]float64, k), learn.Matrix(k, k)
	for i := range white {
		white[i] = m.Source(i, channels)
		for j := range start[i] {
			start[i][j] = random.NormFloat64()
		}
	}
	rotation, err := nearestRotation(start)
	for i := 0; err == nil && !m.Converged && i < cmp.Or(c.MaxIterations, 200); i++ {
		before := rotation
		if rotation, err = fixedPoint(ctx, before, white); err == nil {
			m.Converged = true
			for j, row := range rotation {
				m.Converged = m.Converged && 1-math.Abs(floats.Dot(row, before[j])) < icaTolerance
			}
		}
	}
	if err != nil {
		return Mixture{}, err
	}
	unmixing, mixing := learn.Matrix(k, len(channels)), learn.Matrix(k, len(channels))
	for i, row := range rotation {
		combine(unmixing[i], row, m.Unmixing, 0)
		combine(mixing[i], row, m.Mixing, 0)
		floats.Scale(leadingSign(mixing[i]), unmixing[i])
		floats.Scale(leadingSign(mixing[i]), mixing[i])
	}
	m.Unmixing, m.Mixing = unmixing, mixing
	return m, nil
}

// Source returns source i of channels like those that the mixture was fitted to.
func (m Mixture) Source(i int, channels [][]float64) []float64 {
	source := make([]float64, len(channels[0]))
	combine(source, m.Unmixing[i], channels, 0)
	floats.AddConst(-floats.Dot(m.Unmixing[i], m.Means), source)
	return source
}

// whiten returns the mixture of the first principal components.
func whiten(ctx context.Context, channels [][]float64, most int) (Mixture, error) {
	n, samples := len(channels), float64(len(channels[0]))
	m, centred, products := Mixture{Means: make([]float64, n)}, make([][]float64, n), make([]float64, n*n)
	for i, channel := range channels {
		m.Means[i], centred[i] = floats.SumCompensated(channel)/samples, slices.Clone(channel)
		floats.AddConst(-m.Means[i], centred[i])
	}
	err := learn.Each(ctx, n, func(i int) error {
		addDots(products[i*n+i:(i+1)*n], centred[i], centred[i:], 0)
		return nil
	})
	if err != nil {
		return Mixture{}, err
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(n, products), true) {
		return Mixture{}, errors.New("ICA cannot whiten the channels")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	values, axes := eigen.Values(nil), rowsOf(vectors.T())
	for i := n - 1; i >= max(n-most, 0) && values[i] > 1e-12*values[n-1]; i-- {
		sd := math.Sqrt(values[i] / samples)
		m.Unmixing = append(m.Unmixing, floats.ScaleTo(make([]float64, n), 1/sd, axes[i]))
		m.Mixing = append(m.Mixing, floats.ScaleTo(axes[i], sd, axes[i]))
	}
	if len(m.Unmixing) == 0 {
		return Mixture{}, errors.New("ICA needs a channel that varies")
	}
	return m, nil
}

// fixedPoint takes one step of each row w, to E[x·tanh(w·x)] − E[tanh′(w·x)]·w.
func fixedPoint(ctx context.Context, rotation, white [][]float64) ([][]float64, error) {
	next, samples := learn.Matrix(len(white), len(white)), len(white[0])
	err := learn.Each(ctx, len(white), func(i int) error {
		var buffer [blockSamples]float64
		var slope float64
		for from := 0; from < samples; from += blockSamples {
			block := buffer[:min(blockSamples, samples-from)]
			combine(block, rotation[i], white, from)
			for t, v := range block {
				block[t] = 1 - 2/(math.Exp(2*v)+1) // tanh, without its branches
				slope += 1 - block[t]*block[t]
			}
			addDots(next[i], block, white, from)
		}
		floats.AddScaled(next[i], -slope, rotation[i])
		return nil
	})
	if err != nil {
		return nil, err
	}
	return nearestRotation(next)
}

func nearestRotation(rows [][]float64) ([][]float64, error) {
	var svd mat.SVD
	if !svd.Factorize(dense(rows), mat.SVDThin) {
		return nil, errors.New("ICA found no solution")
	}
	var u, v, rotation mat.Dense
	svd.UTo(&u)
	svd.VTo(&v)
	rotation.Mul(&u, v.T())
	return rowsOf(&rotation), nil
}
