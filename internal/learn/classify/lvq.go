package classify

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/learn"
)

// LVQ is Kohonen's learning vector quantisation, LVQ1. Each example draws the
// nearest prototype towards it if they share a class, and else pushes it away.
type LVQ struct {
	// Prototypes is how many stand for each class. Zero means 1.
	Prototypes int
	// Epochs counts the passes through the examples. Zero means 40.
	Epochs int
	// LearningRate falls from this to zero along the way. Zero means 0.05.
	LearningRate float64
	Seed         uint64
}

// Codebook is what LVQ learns: prototypes, standardised, and the class of each.
type Codebook struct {
	Prototypes [][]float64 `json:"prototypes"`
	Labels     []int       `json:"labels"`
}

// Train implements Trainer.
func (q LVQ) Train(ctx context.Context, examples [][]float64, labels []int) (Model, error) {
	if q.Prototypes < 0 || q.Epochs < 0 || !(q.LearningRate >= 0 && q.LearningRate < 1) {
		return Model{}, errors.New("LVQ needs a positive number of prototypes and epochs, and a learning rate below 1")
	}
	m, scaled, err := begin(ctx, examples, labels)
	if err != nil {
		return Model{}, err
	}
	random, book, taken := learn.Random(q.Seed, 0), &Codebook{}, make([]int, m.Classes)
	for _, i := range random.Perm(len(scaled)) {
		if taken[labels[i]]++; taken[labels[i]] <= cmp.Or(q.Prototypes, 1) {
			book.Prototypes, book.Labels = append(book.Prototypes, slices.Clone(scaled[i])), append(book.Labels, labels[i])
		}
	}
	epochs := cmp.Or(q.Epochs, 40)
	// In the first pass each class only draws its own prototypes, so that one
	// that starts on an outlier is not pushed out of the data.
	for _, i := range random.Perm(len(scaled)) {
		nearest, _ := book.nearest(scaled[i], labels[i])
		book.move(nearest, scaled[i], settlingRate)
	}
	for epoch := range epochs {
		if err := ctx.Err(); err != nil {
			return Model{}, err
		}
		rate := cmp.Or(q.LearningRate, 0.05) * (1 - float64(epoch)/float64(epochs))
		for _, i := range random.Perm(len(scaled)) {
			if nearest, _ := book.nearest(scaled[i], anyClass); book.Labels[nearest] == labels[i] {
				book.move(nearest, scaled[i], rate)
			} else {
				book.move(nearest, scaled[i], -rate)
			}
		}
	}
	if m.Codebook = book; m.Validate() != nil {
		return Model{}, errors.New("the prototypes ran away; lower the learning rate")
	}
	return m, nil
}

const anyClass, settlingRate = -1, 0.1

// nearest returns a class's nearest prototype and its squared distance, which is infinite if there is none.
func (c *Codebook) nearest(scaled []float64, class int) (nearest int, distance float64) {
	distance = math.Inf(1)
	for k, prototype := range c.Prototypes {
		if class == anyClass || class == c.Labels[k] {
			if d := learn.SquaredDistance(prototype, scaled); d < distance {
				nearest, distance = k, d
			}
		}
	}
	return nearest, distance
}

func (c *Codebook) move(prototype int, towards []float64, rate float64) {
	for j, v := range c.Prototypes[prototype] {
		c.Prototypes[prototype][j] += rate * (towards[j] - v)
	}
}

func (c *Codebook) fits(features, classes int) bool {
	return len(c.Prototypes) == len(c.Labels) && allWide(c.Prototypes, features) && allBelow(c.Labels, classes)
}

// score is the inverse of the squared distance to each class's nearest prototype.
func (c *Codebook) score(scores, scaled []float64) {
	for class := range scores {
		_, distance := c.nearest(scaled, class)
		scores[class] = 1 / min(max(distance, 1e-100), 1e100)
	}
}
