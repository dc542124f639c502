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
	"github.com/ambula-rehab/ambula/internal/learn/nn"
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
	white, err := m.sources(ctx, channels)
	if err != nil {
		return Mixture{}, err
	}
	start := learn.Matrix(k, k)
	for i := range start {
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
	m.unmix(source, i, channels, 0)
	return source
}

func (m Mixture) unmix(out []float64, i int, channels [][]float64, from int) {
	combine(out, m.Unmixing[i], channels, from)
	floats.AddConst(-floats.Dot(m.Unmixing[i], m.Means), out)
}

// sources returns them all, from one pass through the channels.
func (m Mixture) sources(ctx context.Context, channels [][]float64) ([][]float64, error) {
	samples := len(channels[0])
	sources := learn.Matrix(len(m.Unmixing), samples)
	return sources, learn.Each(ctx, (samples+blockSamples-1)/blockSamples, func(block int) error {
		from := block * blockSamples
		for i, source := range sources {
			m.unmix(source[from:min(from+blockSamples, samples)], i, channels, from)
		}
		return nil
	})
}

// whiten returns the mixture of the first principal components.
func whiten(ctx context.Context, channels [][]float64, most int) (Mixture, error) {
	n, samples := len(channels), float64(len(channels[0]))
	m, ones := Mixture{Means: make([]float64, n)}, slices.Repeat([]float64{1}, len(channels[0]))
	nn.AddDots(m.Means, ones, channels, 0)
	floats.Scale(1/samples, m.Means)
	// Rounding leaves the mean of a flat channel a little off, which would count as a variance.
	for i, channel := range channels {
		if !slices.ContainsFunc(channel, func(v float64) bool { return v != channel[0] }) {
			m.Means[i] = channel[0]
		}
	}
	products, err := inParts(ctx, len(channels[0]), n, n, func(sums [][]float64, from, to int) {
		centred := learn.Matrix(n, blockSamples)
		for ; from < to && ctx.Err() == nil; from += blockSamples {
			length := min(blockSamples, to-from)
			for i, channel := range channels {
				floats.AddConst(-m.Means[i], centred[i][:copy(centred[i], channel[from:to])])
			}
			for i, row := range centred {
				nn.AddDots(sums[i][i:], row[:length], centred[i:], 0)
			}
		}
	})
	if err != nil {
		return Mixture{}, err
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(n, slices.Concat(products...)), true) {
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
	k := len(white)
	// The last column sums tanh², since tanh′ is 1 less that.
	next, err := inParts(ctx, len(white[0]), k, k+1, func(sums [][]float64, from, to int) {
		var buffer [blockSamples]float64
		for ; from < to; from += blockSamples {
			block := buffer[:min(blockSamples, to-from)]
			for i, row := range rotation {
				combine(block, row, white, from)
				nn.Tanh(block)
				nn.AddDots(sums[i][:k], block, white, from)
				sums[i][k] += floats.Dot(block, block)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	for i, row := range next {
		next[i] = row[:k]
		floats.AddScaled(next[i], row[k]-float64(len(white[0])), rotation[i])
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
