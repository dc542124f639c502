// Package classify trains classifiers, and tests them by cross-validation.
//
// An example is a row of features, and a label is a class's number from 0.
// Package learn states what holds for seeds, contexts and concurrency.
package classify

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/learn"
)

// Trainer is a method with its settings: KNN, SVM, MLP or LVQ. Each standardises the
// features by the examples that it is trained on, and its zero value works.
type Trainer interface {
	Train(ctx context.Context, examples [][]float64, labels []int) (Model, error)
}

// Model is a trained classifier, as plain data. One that was decoded from a file
// must pass Validate before it is used.
type Model struct {
	Classes int          `json:"classes"`
	Scaler  learn.Scaler `json:"scaler"`
	// Exactly one of these is set.
	Neighbours *Neighbours `json:"neighbours,omitempty"`
	Machine    *Machine    `json:"machine,omitempty"`
	Network    *Network    `json:"network,omitempty"`
	Codebook   *Codebook   `json:"codebook,omitempty"`
}

// method is the part of a model that differs by trainer.
type method interface {
	// score fills a zeroed score for each class.
	score(scores, scaled []float64)
	fits(features, classes int) bool
}

func (m Model) methods() (methods []method) {
	if m.Neighbours != nil {
		methods = append(methods, m.Neighbours)
	}
	if m.Machine != nil {
		methods = append(methods, m.Machine)
	}
	if m.Network != nil {
		methods = append(methods, m.Network)
	}
	if m.Codebook != nil {
		methods = append(methods, m.Codebook)
	}
	return methods
}

// Validate checks that the model's parts fit together.
func (m Model) Validate() error {
	features, methods := len(m.Scaler.Means), m.methods()
	if features == 0 || len(m.Scaler.Scales) != features || !(slices.Min(m.Scaler.Scales) > 0) ||
		m.Classes < 2 || m.Classes > learn.MaxClasses || len(methods) != 1 || !methods[0].fits(features, m.Classes) {
		return errors.New("the classifier is damaged, as its parts do not fit together; train it again")
	}
	return nil
}

// Scores rates each class from 0 to 1, with a sum of 1. They are votes or a
// network's outputs, and not calibrated probabilities.
func (m Model) Scores(example []float64) ([]float64, error) {
	if len(example) != len(m.Scaler.Means) {
		return nil, fmt.Errorf("the classifier takes %d features, not %d", len(m.Scaler.Means), len(example))
	}
	if _, err := learn.Width([][]float64{example}); err != nil {
		return nil, fmt.Errorf("cannot classify: %w", err)
	}
	scores := make([]float64, m.Classes)
	m.methods()[0].score(scores, m.Scaler.Apply(example)[0])
	floats.Scale(1/floats.SumCompensated(scores), scores)
	return scores, nil
}

// Predict returns the class that scores highest, or the first of several.
func (m Model) Predict(example []float64) (int, error) {
	scores, err := m.Scores(example)
	if err != nil {
		return 0, err
	}
	return floats.MaxIdx(scores), nil
}

// begin returns a model that lacks only its method, and the standardised examples.
func begin(ctx context.Context, examples [][]float64, labels []int) (m Model, scaled [][]float64, err error) {
	if len(examples) != len(labels) {
		return m, nil, fmt.Errorf("cannot train on %d examples with %d labels", len(examples), len(labels))
	}
	if m.Scaler, err = learn.FitScaler(examples); err != nil {
		return m, nil, fmt.Errorf("cannot train: %w", err)
	}
	if m.Classes, err = learn.Classes(labels); err != nil {
		return m, nil, fmt.Errorf("cannot train: %w", err)
	}
	if slices.Min(labels) == m.Classes-1 {
		return m, nil, errors.New("cannot train on one class; give examples of at least two")
	}
	return m, m.Scaler.Apply(examples...), ctx.Err()
}

// classWeights makes each class weigh the same in all, if balanced.
func classWeights(labels []int, classes int, balanced bool) []float64 {
	if !balanced {
		return slices.Repeat([]float64{1}, classes)
	}
	weights := make([]float64, classes)
	for _, label := range labels {
		weights[label]++
	}
	occurring := float64(floats.Count(func(n float64) bool { return n > 0 }, weights))
	for class, n := range weights {
		weights[class] = float64(len(labels)) / (occurring * max(n, 1))
	}
	return weights
}

func allWide(rows [][]float64, width int) bool {
	got, err := learn.Width(rows)
	return err == nil && got == width
}

func allBelow(indices []int, limit int) bool {
	return !slices.ContainsFunc(indices, func(i int) bool { return i < 0 || i >= limit })
}
