package nn

import (
	"math"
	"testing"

	"github.com/ambula-rehab/ambula/internal/learn"
)

// reference is the same network and loss from their definitions, in float64, with no code in common.
type reference struct {
	Shape
	weights []float64
}

type maps [][][]float64 // by channel, row and column

func mapsOf(channels, side int, value func(c, y, x int) float64) maps {
	m := make(maps, channels)
	for c := range m {
		m[c] = learn.Matrix(side, side)
		for i := range side * side {
			m[c][i/side][i%side] = value(c, i/side, i%side)
		}
	}
	return m
}

func (r *reference) take(n int) (weights []float64) {
	weights, r.weights = r.weights[:n], r.weights[n:]
	return weights
}

func (r *reference) convolve(in maps, width int) maps {
	w, side := r.take(9*len(in)*width), len(in[0])
	return mapsOf(width, side, func(o, y, x int) (sum float64) {
		for tap := range 9 {
			if y, x := y+tap/3-1, x+tap%3-1; y >= 0 && x >= 0 && y < side && x < side {
				for c := range in {
					sum += in[c][y][x] * w[(tap*len(in)+c)*width+o]
				}
			}
		}
		return sum
	})
}

func (r *reference) block(in maps, width int) maps {
	in = r.convolve(in, width)
	gains, shifts, side := r.take(width), r.take(width), len(in[0])
	means, squares := make([]float64, width/8), make([]float64, width/8)
	for i := range width * side * side {
		c := i / (side * side)
		v := in[c][i/side%side][i%side]
		means[c/8] += v / float64(8*side*side)
		squares[c/8] += v * v / float64(8*side*side)
	}
	return mapsOf(width, side, func(c, y, x int) float64 {
		mean := means[c/8]
		return max(0, (in[c][y][x]-mean)/math.Sqrt(squares[c/8]-mean*mean+1e-5)*(1+gains[c])+shifts[c])
	})
}

// loss is that of a network of two levels.
func (r *reference) loss(e Example, diceWeight float64) (loss float64) {
	half, w := r.Side/2, r.Width
	in := mapsOf(4*r.Inputs, half, func(c, y, x int) float64 {
		part := c / r.Inputs
		return float64(e.Picture[((2*y+part/2)*r.Side+2*x+part%2)*r.Inputs+c%r.Inputs])
	})
	fine := r.block(r.block(in, w), w)
	coarse := r.block(r.block(mapsOf(w, half/2, func(c, y, x int) float64 {
		return max(fine[c][2*y][2*x], fine[c][2*y][2*x+1], fine[c][2*y+1][2*x], fine[c][2*y+1][2*x+1])
	}), 2*w), 2*w)
	joined := append(fine, mapsOf(2*w, half, func(c, y, x int) float64 { return coarse[c][y/2][x/2] })...) //nolint:gocritic // fine is not used again
	logits, biases := r.convolve(r.block(r.block(joined, w), w), max(16, 4*r.Classes)), r.take(r.Classes)
	shared, total, isPresent := make([]float64, r.Classes), make([]float64, r.Classes), map[uint8]bool{}
	for i, class := range e.Classes {
		y, x, sum := i/r.Side, i%r.Side, 0.0
		odds := func(c int) float64 { return math.Exp(logits[(y%2*2+x%2)*r.Classes+c][y/2][x/2] + biases[c]) }
		for c := range r.Classes {
			sum += odds(c)
		}
		for c := range r.Classes {
			total[c] += odds(c) / sum
		}
		shared[class] += odds(int(class)) / sum
		total[class]++
		isPresent[class] = true
		loss -= math.Log(odds(int(class))/sum) / float64(len(e.Classes))
	}
	for c := 1; c < r.Classes; c++ {
		smoothing := 0.02 * float64(len(e.Classes))
		if isPresent[uint8(c)] {
			smoothing = 1
		}
		loss += diceWeight * (1 - (2*shared[c]+smoothing)/(total[c]+smoothing)) / float64(r.Classes-1)
	}
	return loss
}

func TestSlopesMatchDifferencesOfAReference(t *testing.T) {
	// The second has tiles that overlap in rows and in columns, and a class that is absent.
	shapes := []Shape{{Side: 24, Inputs: 1, Classes: 2, Width: 16}, {Side: 32, Inputs: 3, Classes: 5, Width: 16}}
	if testing.Short() {
		shapes = shapes[:1]
	}
	for _, s := range shapes {
		const diceWeight, step = 0.7, 1e-7
		net, err := NewUNet(s, 1)
		if err != nil {
			t.Fatal(err)
		}
		random := learn.Random(2, 0)
		for i := range net.weights {
			net.weights[i] += float32(0.05 * random.NormFloat64())
		}
		e := Example{randomValues(s.Side*s.Side*s.Inputs, 3), make([]uint8, s.Side*s.Side)}
		for i := range e.Classes {
			e.Classes[i] = uint8(random.IntN(min(s.Classes, 4)))
		}
		p, with := newPass(s, true), parameters{net.weights, make([]float32, net.Size()), make([]float32, net.Size())}
		for _, f := range net.filters {
			f.turn(with.turned, net.weights)
		}
		var loss float64
		for range 2 { // Nothing may be left over from an earlier example.
			p.forward(net.weights, e.Picture)
			loss = p.backward(with, e.Classes, diceWeight)
		}
		lossAfter := func(from int, direction []float32) float64 {
			r := reference{s, make([]float64, net.Size())}
			for i, w := range net.weights {
				r.weights[i] = float64(w)
			}
			for i, d := range direction {
				r.weights[from+i] += step * float64(d)
			}
			return r.loss(e, diceWeight)
		}
		base := lossAfter(0, nil)
		if math.Abs(loss-base) > 1e-5 {
			t.Errorf("%+v: the loss is %v, want %v", s, loss, base)
		}
		// A random direction through each filter, and through the gains, shifts or biases after it.
		var edges []int
		for _, f := range net.filters {
			edges = append(edges, f.at, f.at+f.size())
		}
		for i, to := range append(edges[1:], net.Size()) {
			from := edges[i]
			direction, got, norm := randomValues(to-from, i), 0.0, 0.0
			for j, d := range direction {
				got += float64(d * with.slopes[from+j])
				norm = math.Hypot(norm, float64(with.slopes[from+j]))
			}
			if want := (lossAfter(from, direction) - base) / step; norm == 0 || math.Abs(got-want) > 1e-3*norm {
				t.Errorf("%+v: weights %d to %d have the slope %v, want %v", s, from, to, got, want)
			}
		}
	}
}

func randomValues(n, stream int) []float32 {
	values, random := make([]float32, n), learn.Random(7, stream)
	for i := range values {
		values[i] = float32(random.NormFloat64())
	}
	return values
}
