package classify

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/learn"
)

// MLP is a small multilayer perceptron: rectified hidden layers and a softmax,
// trained by Adam on the cross-entropy of batches of 32.
type MLP struct {
	// Hidden is the width of each hidden layer. None means one of 32.
	Hidden []int
	// Epochs counts the passes through the examples. Zero means 200.
	Epochs int
	// LearningRate falls from this to zero along the way. Zero means 0.01.
	LearningRate float64
	// Decay is the L2 penalty on the weights. Zero means 0.001.
	Decay float64
	// Balanced makes a rare class weigh as much as a common one.
	Balanced bool
	Seed     uint64
}

// Network is what MLP learns.
type Network struct {
	Layers []Layer `json:"layers"`
}

// Layer has a row for each unit: a weight for each input, and then its bias.
type Layer [][]float64

const batchSize = 32

// Train implements Trainer.
func (p MLP) Train(ctx context.Context, examples [][]float64, labels []int) (Model, error) {
	if len(p.Hidden) == 0 {
		p.Hidden = []int{32}
	}
	if slices.Min(p.Hidden) < 1 || p.Epochs < 0 || !(p.LearningRate >= 0 && p.Decay >= 0) {
		return Model{}, errors.New("a network's widths, epochs, learning rate and decay must be positive")
	}
	m, scaled, err := begin(ctx, examples, labels)
	if err != nil {
		return Model{}, err
	}
	random := learn.Random(p.Seed, 0)
	t := newTraining(slices.Concat([]int{len(scaled[0])}, p.Hidden, []int{m.Classes}), random)
	weights, epochs := classWeights(labels, m.Classes, p.Balanced), cmp.Or(p.Epochs, 200)
	for epoch := range epochs {
		rate := cmp.Or(p.LearningRate, 0.01) * (1 - float64(epoch)/float64(epochs))
		for batch := range slices.Chunk(random.Perm(len(scaled)), batchSize) {
			if err := ctx.Err(); err != nil {
				return Model{}, err
			}
			for _, i := range batch {
				t.addGradient(scaled[i], labels[i], weights[labels[i]]/batchSize)
			}
			t.step(rate, cmp.Or(p.Decay, 0.001))
		}
	}
	if m.Network = &t.Network; m.Validate() != nil {
		return Model{}, errors.New("the network's weights ran away; lower its learning rate")
	}
	return m, nil
}

func (n *Network) fits(features, classes int) bool {
	for _, layer := range n.Layers {
		if !allWide(layer, features+1) {
			return false
		}
		features = len(layer)
	}
	return len(n.Layers) > 0 && features == classes
}

func (n *Network) newOutputs() [][]float64 {
	outputs := make([][]float64, len(n.Layers))
	for i, layer := range n.Layers {
		outputs[i] = make([]float64, len(layer))
	}
	return outputs
}

// forward fills each layer's outputs, and returns the last's.
func (n *Network) forward(outputs [][]float64, in []float64) []float64 {
	for i, layer := range n.Layers {
		for j, unit := range layer {
			if outputs[i][j] = floats.Dot(unit[:len(in)], in) + unit[len(in)]; i < len(n.Layers)-1 {
				outputs[i][j] = max(outputs[i][j], 0)
			}
		}
		in = outputs[i]
	}
	total := floats.LogSumExp(in)
	for j, v := range in {
		in[j] = math.Exp(v - total)
	}
	return in
}

func (n *Network) score(scores, scaled []float64) { copy(scores, n.forward(n.newOutputs(), scaled)) }

// training is a network with Adam's state, in layers of the same shape.
type training struct {
	Network
	gradient, mean, square []Layer
	outputs, blame         [][]float64
	steps                  float64
}

func newTraining(widths []int, random *rand.Rand) *training {
	zeros := func() (layers []Layer) {
		for i, width := range widths[1:] {
			layers = append(layers, learn.Matrix(width, widths[i]+1))
		}
		return layers
	}
	t := &training{Network: Network{zeros()}, gradient: zeros(), mean: zeros(), square: zeros()}
	t.outputs, t.blame = t.newOutputs(), t.newOutputs()
	for i, layer := range t.Layers {
		for _, unit := range layer {
			for k := range widths[i] {
				unit[k] = random.NormFloat64() * math.Sqrt(2/float64(widths[i]+widths[i+1]))
			}
		}
	}
	return t
}

// addGradient propagates one example's error backwards.
func (t *training) addGradient(example []float64, label int, weight float64) {
	last := len(t.Layers) - 1
	floats.ScaleTo(t.blame[last], weight, t.forward(t.outputs, example))
	t.blame[last][label] -= weight
	for i := last; i >= 0; i-- {
		in := example
		if i > 0 {
			in = t.outputs[i-1]
			clear(t.blame[i-1])
		}
		for j, blame := range t.blame[i] {
			if i < last && t.outputs[i][j] == 0 {
				continue
			}
			floats.AddScaled(t.gradient[i][j][:len(in)], blame, in)
			t.gradient[i][j][len(in)] += blame
			if i > 0 {
				floats.AddScaled(t.blame[i-1], blame, t.Layers[i][j][:len(in)])
			}
		}
	}
}

// step spends the gradient.
func (t *training) step(rate, decay float64) {
	const meanMemory, squareMemory = 0.9, 0.999
	t.steps++
	rate *= math.Sqrt(1-math.Pow(squareMemory, t.steps)) / (1 - math.Pow(meanMemory, t.steps))
	for i, layer := range t.Layers {
		for j, unit := range layer {
			gradient, mean, square := t.gradient[i][j], t.mean[i][j], t.square[i][j]
			floats.AddScaled(gradient[:len(unit)-1], decay, unit[:len(unit)-1])
			for k, g := range gradient {
				mean[k] = meanMemory*mean[k] + (1-meanMemory)*g
				square[k] = squareMemory*square[k] + (1-squareMemory)*g*g
				unit[k] -= rate * mean[k] / (math.Sqrt(square[k]) + 1e-8)
			}
			clear(gradient)
		}
	}
}
