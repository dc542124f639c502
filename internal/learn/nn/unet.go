// Package nn trains and runs a U-Net (Ronneberger, Fischer and Brox, 2015), which
// gives each pixel of a square picture a class.
//
// Nearly all of the work is one matrix kernel: AVX2 with FMA where the processor has
// them, or else portable Go that gives the same bits. Each example of a batch has
// its own slopes, which are summed in order, so results do not depend on the number
// of cores. A UNet may predict on many goroutines at once, but not during a step of
// its Trainer.
//
// Combine, AddDots, Exp and Tanh lend the same vector instructions to the other methods.
package nn

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/ambula-rehab/ambula/internal/learn"
)

// The limits of a Shape.
const (
	MinSide    = 24
	MaxSide    = 384
	MinWidth   = tileColumns
	MaxWidth   = 64
	MaxInputs  = 32
	MaxClasses = 32
)

const (
	maxLevels = 5
	// maxDoublings bounds the channels of deep levels, which would otherwise hold nearly all weights.
	maxDoublings = 2
	// folded is the 2×2 pixels that enter and leave the network as channels of one,
	// which keeps their detail at a quarter of the cost (Shi and others, 2016).
	folded = 4
	// backgroundBias starts class 0 as the likeliest, as it is in nearly all pixels.
	backgroundBias = 3
)

// Shape is all that decides a network's layers.
type Shape struct {
	// Side is the picture's, in pixels. It is a multiple of 8.
	Side int
	// Inputs is the values in a pixel. Classes counts the background, class 0.
	Inputs, Classes int
	// Width is the channels of the finest level, a multiple of 8.
	Width int
}

// Check refuses a shape that cannot be built.
func (s Shape) Check() error {
	switch {
	case s.Side < MinSide || s.Side > MaxSide || s.Side%8 != 0:
		return fmt.Errorf("the size is %d; make it a multiple of 8 from %d to %d", s.Side, MinSide, MaxSide)
	case s.Width < MinWidth || s.Width > MaxWidth || s.Width%groupChannels != 0:
		return fmt.Errorf("the width is %d; make it a multiple of %d from %d to %d", s.Width, groupChannels, MinWidth, MaxWidth)
	case s.Inputs < 1 || s.Inputs > MaxInputs:
		return fmt.Errorf("there are %d channels; a network takes 1 to %d", s.Inputs, MaxInputs)
	case s.Classes < 2 || s.Classes > MaxClasses:
		return fmt.Errorf("there are %d classes with the background; a network takes 2 to %d", s.Classes, MaxClasses)
	}
	return nil
}

// UNet is a network and its weights.
type UNet struct {
	shape   Shape
	weights []float32
	filters []filter
	passes  sync.Pool
}

// NewUNet returns an untrained network, with the random weights of He and others (2015).
func NewUNet(shape Shape, seed uint64) (*UNet, error) {
	if err := shape.Check(); err != nil {
		return nil, err
	}
	p := newPass(shape, false)
	n := &UNet{shape: shape, weights: make([]float32, p.weightCount), filters: p.filters}
	n.passes.New = func() any { return newPass(shape, false) }
	n.passes.Put(p)
	random := learn.Random(seed, 0)
	for i, f := range n.filters {
		spread := math.Sqrt(2 / float64(9*f.inputs))
		if i == len(n.filters)-1 {
			spread /= 4
		}
		for j := range f.size() {
			n.weights[f.at+j] = float32(spread * random.NormFloat64())
		}
	}
	n.weights[p.biasAt] = backgroundBias
	return n, nil
}

// Shape returns what the network was built from.
func (n *UNet) Shape() Shape { return n.shape }

// Size is the number of weights.
func (n *UNet) Size() int { return len(n.weights) }

// Predict returns the probability of each class in each pixel. Both it and the
// picture run row by row, with the values of a pixel together.
func (n *UNet) Predict(picture []float32) []float32 {
	p := n.passes.Get().(*pass)
	defer n.passes.Put(p)
	p.forward(n.weights, picture)
	return append([]float32(nil), p.probabilities...)
}

// AppendWeights appends the weights as little-endian float32.
func (n *UNet) AppendWeights(to []byte) []byte { return appendFloats(to, n.weights) }

// SetWeights takes what AppendWeights gave for a network of the same shape.
func (n *UNet) SetWeights(content []byte) error { return readFloats(content, n.weights) }

func appendFloats(to []byte, lists ...[]float32) []byte {
	for _, list := range lists {
		for _, v := range list {
			to = binary.LittleEndian.AppendUint32(to, math.Float32bits(v))
		}
	}
	return to
}

// readFloats fills lists of one length, or fails and leaves them as they were.
func readFloats(content []byte, lists ...[]float32) error {
	if want := 4 * len(lists) * len(lists[0]); len(content) != want {
		return fmt.Errorf("the weights take %d bytes, not %d", len(content), want)
	}
	at := func(i int) float32 { return math.Float32frombits(binary.LittleEndian.Uint32(content[4*i:])) }
	for i := range len(content) / 4 {
		if v := float64(at(i)); math.IsNaN(v) || math.IsInf(v, 0) {
			return errors.New("a weight is not a number")
		}
	}
	for l, list := range lists {
		for i := range list {
			list[i] = at(l*len(list) + i)
		}
	}
	return nil
}
