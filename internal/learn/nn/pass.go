package nn

import (
	"math"
	"slices"
)

// leastLogit keeps probabilities, and the slopes made of them, clear of slow subnormal numbers.
const leastLogit = -30

// pass is the layers of a network, with room for one example to go through them.
type pass struct {
	shape         Shape
	isTraining    bool
	layers        []layer
	filters       []filter
	input, logits node
	probabilities []float32
	// biasAt is the place among the weights of each class's bias.
	biasAt, weightCount int
}

func newPass(s Shape, isTraining bool) *pass {
	p := &pass{shape: s, isTraining: isTraining, probabilities: make([]float32, s.Side*s.Side*s.Classes)}
	p.input.tensor = newTensor(s.Side/2, folded*s.Inputs)
	p.logits = p.convolve(p.level(p.input, 0), max(tileColumns, folded*s.Classes))
	p.biasAt = p.claim(s.Classes)
	return p
}

// level adds one level of the U and all below it.
func (p *pass) level(in node, depth int) node {
	width := p.shape.Width << min(depth, maxDoublings)
	fine := p.block(p.block(in, width), width)
	if depth+1 == maxLevels || in.side%2 != 0 || in.side/2 < tileRows {
		return fine
	}
	pooled := p.node(in.side/2, width)
	p.layers = append(p.layers, pooling{fine, pooled})
	coarse := p.level(pooled, depth+1)
	joined := p.node(in.side, width+coarse.channels)
	p.layers = append(p.layers, joining{fine, coarse, joined})
	return p.block(p.block(joined, width), width)
}

func (p *pass) block(in node, width int) node {
	sums, out, groups := p.convolve(in, width), p.node(in.side, width), width/groupChannels
	p.layers = append(p.layers, activation{p.claim(2 * width), sums, out, make([]float32, groups), make([]float32, groups)})
	return out
}

func (p *pass) convolve(in node, width int) node {
	f, out := filter{inputs: in.channels, outputs: width}, p.node(in.side, width)
	f.at = p.claim(f.size())
	p.filters, p.layers = append(p.filters, f), append(p.layers, convolution{f, in, out})
	return out
}

func (p *pass) node(side, channels int) node {
	n := node{tensor: newTensor(side, channels)}
	if p.isTraining {
		n.slope = newTensor(side, channels)
	}
	return n
}

func (p *pass) claim(weights int) (at int) {
	p.weightCount += weights
	return p.weightCount - weights
}

// unfolded returns the n values that a tensor at half the side holds for a pixel of the picture.
func unfolded(t tensor, x, y, n int) []float32 { return t.from(x/2, y/2)[(y%2*2+x%2)*n:][:n] }

func (p *pass) forward(weights, picture []float32) {
	s := p.shape
	for y := range s.Side {
		for x := range s.Side {
			copy(unfolded(p.input.tensor, x, y, s.Inputs), picture[(y*s.Side+x)*s.Inputs:][:s.Inputs])
		}
	}
	for _, l := range p.layers {
		l.forward(weights)
	}
	for y := range s.Side {
		for x := range s.Side {
			pixel := p.probabilities[(y*s.Side+x)*s.Classes:][:s.Classes]
			copy(pixel, weights[p.biasAt:])
			add(pixel, unfolded(p.logits.tensor, x, y, s.Classes))
			softmax(pixel)
		}
	}
}

func softmax(values []float32) {
	greatest, sum := slices.Max(values), float32(0)
	for i, v := range values {
		values[i] = 1
		if v != greatest {
			values[i] = float32(math.Exp(float64(max(v-greatest, leastLogit))))
		}
		sum += values[i]
	}
	for i := range values {
		values[i] /= sum
	}
}

// backward follows forward. It sets all of the slopes, and returns the loss.
func (p *pass) backward(with parameters, classes []uint8, diceWeight float64) float64 {
	loss := p.loss(with.slopes[p.biasAt:][:p.shape.Classes], classes, diceWeight)
	for _, l := range slices.Backward(p.layers) {
		l.backward(with)
	}
	return loss
}
