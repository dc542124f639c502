package nn

import (
	"context"
	"encoding/binary"
	"errors"
	"math"
	"sync"

	"github.com/ambula-rehab/ambula/internal/learn"
)

const (
	meanMemory, squareMemory = 0.9, 0.99
	// squareFloor keeps a weight that has no slope from dividing by zero.
	squareFloor = 1e-16
	// warmShare is the part of a training in which the rate rises.
	warmShare = 0.08
	// chunkWeights is how many weights one task updates.
	chunkWeights = 1 << 14
)

// Plan is a training by AdamW (Loshchilov and Hutter, 2019) over one cycle (Smith, 2018).
type Plan struct {
	// Steps is the length of the cycle, and Batch the examples in a step.
	Steps, Batch int
	// Rate is the peak of the learning rate. Decay is the share of a weight that is lost for each unit of rate.
	Rate, Decay float64
	// DiceWeight is that of the Dice loss, beside a cross-entropy of weight 1.
	DiceWeight float64
}

// rateAt rises in a line, and falls in a line to nothing.
func (p Plan) rateAt(step int) float64 {
	done := (float64(step) + 0.5) / float64(p.Steps)
	return p.Rate * max(0, min(done/warmShare, (1-done)/(1-warmShare)))
}

// Example is a picture, laid out as for Predict, and the class of each of its pixels.
type Example struct {
	Picture []float32
	Classes []uint8
}

// Trainer changes a network's weights, a step at a time. It is for one goroutine.
type Trainer struct {
	net                    *UNet
	plan                   Plan
	done                   int
	means, squares, turned []float32
	examples               []Example
	slopes                 [][]float32
	passes                 sync.Pool
}

// NewTrainer starts a training.
func NewTrainer(net *UNet, plan Plan) *Trainer {
	s, floats := net.shape, func() []float32 { return make([]float32, net.Size()) }
	t := &Trainer{net: net, plan: plan, means: floats(), squares: floats(), turned: floats()}
	t.passes.New = func() any { return newPass(s, true) }
	for range plan.Batch {
		t.examples = append(t.examples, Example{make([]float32, s.Side*s.Side*s.Inputs), make([]uint8, s.Side*s.Side)})
		t.slopes = append(t.slopes, floats())
	}
	return t
}

// Done is the number of steps taken.
func (t *Trainer) Done() int { return t.done }

// Step learns from one batch, and returns its mean loss. fill is called on all cores,
// and writes the whole of the example with that number, counted over the training.
// A step that fails changes nothing.
func (t *Trainer) Step(ctx context.Context, fill func(number int, e Example)) (loss float64, err error) {
	filters, losses := t.net.filters[1:], make([]float64, t.plan.Batch)
	if err := learn.Each(ctx, len(filters), func(i int) error {
		filters[i].turn(t.turned, t.net.weights)
		return nil
	}); err != nil {
		return 0, err
	}
	if err := learn.Each(ctx, t.plan.Batch, func(i int) error {
		p, e := t.passes.Get().(*pass), t.examples[i]
		defer t.passes.Put(p)
		fill(t.done*t.plan.Batch+i, e)
		p.forward(t.net.weights, e.Picture)
		losses[i] = p.backward(parameters{t.net.weights, t.turned, t.slopes[i]}, e.Classes, t.plan.DiceWeight)
		return nil
	}); err != nil {
		return 0, err
	}
	for _, l := range losses {
		loss += l / float64(len(losses))
	}
	if math.IsNaN(loss) {
		return 0, errors.New("the training diverged; lower the learning rate")
	}
	err = learn.Each(context.WithoutCancel(ctx), (t.net.Size()+chunkWeights-1)/chunkWeights, func(i int) error {
		t.update(i*chunkWeights, min((i+1)*chunkWeights, t.net.Size()))
		return nil
	})
	t.done++
	return loss, err
}

func (t *Trainer) update(from, to int) {
	sums := t.slopes[0][from:to]
	for _, slopes := range t.slopes[1:] {
		add(sums, slopes[from:])
	}
	rate, age := t.plan.rateAt(t.done), float64(t.done+1)
	stride := float32(rate * math.Sqrt(1-math.Pow(squareMemory, age)) / (1 - math.Pow(meanMemory, age)))
	kept, share := float32(1-rate*t.plan.Decay), 1/float32(t.plan.Batch)
	weights, means, squares := t.net.weights[from:to], t.means[from:to], t.squares[from:to]
	for i, sum := range sums {
		slope := sum * share
		means[i] += (1 - meanMemory) * (slope - means[i])
		squares[i] += (1 - squareMemory) * (slope*slope + squareFloor - squares[i])
		weights[i] = kept*weights[i] - stride*means[i]/float32(math.Sqrt(float64(squares[i])))
	}
}

// AppendState appends all that Restore needs to go on exactly as this trainer would.
func (t *Trainer) AppendState(to []byte) []byte {
	return appendFloats(binary.LittleEndian.AppendUint64(to, uint64(t.done)), t.net.weights, t.means, t.squares)
}

// Restore takes the state of a trainer with the same shape and plan. If it fails, nothing has changed.
func (t *Trainer) Restore(state []byte) error {
	if len(state) < 8 || binary.LittleEndian.Uint64(state) > uint64(t.plan.Steps) {
		return errors.New("this is not a state of this training")
	}
	if err := readFloats(state[8:], t.net.weights, t.means, t.squares); err != nil {
		return err
	}
	t.done = int(binary.LittleEndian.Uint64(state))
	return nil
}
