// Package gaitclass trains a classifier of walks on real and virtual records of
// the force under the feet, and puts a walk in one of its classes.
package gaitclass

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/learn/classify"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/score"
	"github.com/ambula-rehab/ambula/internal/score/footforce"
	"github.com/ambula-rehab/ambula/internal/score/virtualgait"
)

const (
	// strangeSDs is how far a feature may lie from the training's mean before the class is in doubt.
	strangeSDs = 5
	// fewStrides are too few to measure their variation.
	fewStrides = 15
)

var (
	scoreMetric   = analysis.Metric{Name: "score", Label: "Score", Help: "the classifier's score for the class that it chose, from 0 to 1; it is not a probability", IsHeadline: true, Each: "class"}
	stridesMetric = analysis.Metric{Name: "strides", Label: "Strides", Help: "the steady strides that were used"}
	trustMetric   = analysis.Metric{Name: "model_accuracy_percent", Label: "The model's accuracy", Unit: "%", Help: "the balanced accuracy that its training found on people held out", IsHeadline: true}
)

// Analysis is `ambula score gait-class`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Score, Name: "gait-class", Title: "Class of gait", Version: 1,
	Summary:   "Which of a trained model's classes a walk is most like",
	Citations: []string{virtualgait.Citation},
	Inputs: []analysis.Input{
		{Name: "walk", Kind: analysis.SignalInput, Help: "the force under both feet in a walk"},
		{Name: "model", Kind: analysis.ModelInput, Help: "a model from `ambula train gait-class`"},
	},
	Metrics: []analysis.Metric{scoreMetric, trustMetric, stridesMetric},
	New:     func() analysis.Runner { return &scoring{} },
	Example: scoringExample,
}

// weights is what a model file holds.
type weights struct {
	Classes    []string       `json:"classes"`
	Features   []string       `json:"features"`
	Classifier classify.Model `json:"classifier"`
	// Real describes the real walks of the training, and Medians those of each class.
	Real    learn.Scaler `json:"real"`
	Medians [][]float64  `json:"medians"`
}

func featureNames() (names []string) {
	for _, f := range footforce.Features {
		names = append(names, f.Name)
	}
	return names
}

func (w weights) isWhole() bool {
	width, err := learn.Width(append([][]float64{w.Real.Means, w.Real.Scales, w.Classifier.Scaler.Means}, w.Medians...))
	return err == nil && width == len(footforce.Features) && slices.Equal(w.Features, featureNames()) && slices.Min(w.Real.Scales) > 0 &&
		w.Classifier.Validate() == nil && w.Classifier.Classes == len(w.Classes) && len(w.Medians) == len(w.Classes) && len(w.Classes) <= maxClasses
}

type scoring struct{ reading score.Reading }

func (s *scoring) Params() []analysis.Param { return s.reading.Params(footforce.Roles...) }

func (s *scoring) Run(_ context.Context, job *analysis.Job, result *analysis.Result) error {
	model, err := job.Model(job.File("model"))
	if err != nil {
		return err
	}
	var w weights
	if model.Version != trainingVersion || json.Unmarshal(model.Weights, &w) != nil || !w.isWhole() {
		return fmt.Errorf("%s: the model is damaged, or from another version; make it again with `ambula train gait-class`", job.File("model").Path)
	}
	reading, err := s.reading.Options()
	if err != nil {
		return err
	}
	path := job.File("walk").Path
	walk, err := footforce.ReadFile(path, reading)
	if err != nil {
		return err
	}
	features := walk.Describe()
	scores, err := w.Classifier.Scores(features)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	best := floats.MaxIdx(scores)
	result.Find("class", "Most like", w.Classes[best])
	result.Add(scoreMetric, scores[best])
	if accuracy, has := model.Metrics[balancedMetric.Name]; has {
		result.Add(trustMetric, accuracy)
	}
	for class, name := range w.Classes {
		result.Add(scoreMetric.Of(name), scores[class])
	}
	result.Add(stridesMetric, float64(len(walk.Cycles)))

	result.Warn(walk.Warnings...)
	if model.Simulated {
		result.Warn("the model was trained on simulated walks, so its class says nothing of a real person")
	}
	if len(walk.Cycles) < fewStrides {
		result.Warnf("%s: %d strides are too few to measure their variation well; record %d or more", path, len(walk.Cycles), fewStrides)
	}
	for i, z := range w.Real.Apply(features)[0] {
		if math.Abs(z) > strangeSDs {
			result.Warnf("%s: its %s is %.0f standard deviations from the training's mean; the model has seen no such walk, so do not trust its class", path, footforce.Features[i].Name, math.Abs(z))
			break
		}
	}
	w.explain(result, &walk.Record, features)
	return nil
}

func (w weights) explain(result *analysis.Result, walk *footforce.Record, features []float64) {
	panel := w.profile()
	panel.Layers = append(panel.Layers, w.dots("This walk", plot.Black, features, 0))
	result.Figure("features", plot.Figure{Title: "This walk beside the classes", Panels: []plot.Panel{panel}}, "Each coloured dot is the median of a class. The class is a likeness to the training's walks, and not a diagnosis.")

	stride := plot.Panel{Y: footforce.ForceAxis}
	for f := range footforce.Foot(2) {
		stride.Layers = append(stride.Layers, plot.Line{Series: walk.Mean.Series(f, f.Title(), plot.NthColour(int(f))), Dashed: f == footforce.Right})
	}
	result.Figure("stride", plot.Figure{Title: "The mean stride", X: footforce.CycleAxis, Panels: []plot.Panel{stride}}, "A brisk, healthy stance has two peaks with a dip between.")

	columns := []analysis.Column{{Name: "feature", Label: "Feature"}, {Name: "unit", Label: "Unit"}, {Name: "value", Label: "This walk"}}
	for class, name := range w.Classes {
		columns = append(columns, analysis.Column{Name: fmt.Sprintf("median_%d_%s", class+1, analysis.Key(name)), Label: "Median, " + name})
	}
	table := result.Table("features", "Features", columns...)
	for i, f := range footforce.Features {
		cells := []analysis.Cell{analysis.Words(f.Label), analysis.Words(f.Unit), analysis.Num(features[i])}
		for _, medians := range w.Medians {
			cells = append(cells, analysis.Num(medians[i]))
		}
		table.Row(cells...)
	}
}

// profile draws the median of each class for each feature.
func (w weights) profile() plot.Panel {
	panel := plot.Panel{X: plot.Axis{Label: "Distance from the training's mean", Unit: "standard deviations"}, Height: 24 * float64(len(footforce.Features))}
	for _, f := range footforce.Features {
		panel.Y.Categories = append(panel.Y.Categories, f.Label)
	}
	for class, name := range w.Classes {
		// Each class has its own height in the row, so that no dot hides another wholly.
		panel.Layers = append(panel.Layers, w.dots(name, plot.NthColour(class), w.Medians[class], 0.2*float64(class)/float64(len(w.Classes)-1)-0.1))
	}
	return panel
}

func (w weights) dots(name string, colour plot.Colour, features []float64, offset float64) plot.Points {
	rows := floats.Span(make([]float64, len(features)), offset, offset+float64(len(features)-1))
	return plot.Points{Name: name, Colour: colour, X: w.Real.Apply(features)[0], Y: rows}
}
