// Package eegclass trains a classifier of two conditions on the band powers of
// EEG, and says which of them each part of a recording is more like.
package eegclass

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn/classify"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/score/eeg"
	"github.com/ambula-rehab/ambula/internal/signal"
)

var (
	citations     = []string{"Vajs, Jekić, Marjanović and Janković, “Speech vs. Music Classification Based on EEG Spectral Features Using Artificial Neural Networks”"}
	shareMetric   = analysis.Metric{Name: "windows_percent", Label: "Windows", Unit: "%", Help: "the share of windows in the commoner class", IsHeadline: true, Each: "class"}
	windowsMetric = analysis.Metric{Name: "windows", Label: "Clean windows", Help: "those of 2 s that were used"}
	trustMetric   = analysis.Metric{Name: "model_accuracy_percent", Label: "The model's accuracy", Unit: "%", Help: "the balanced accuracy that its training found; chance is 50", IsHeadline: true}
)

// Analysis is `ambula score eeg-class`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Score, Name: "eeg-class", Title: "Class of EEG", Version: 1, Citations: citations,
	Summary: "Which of a trained model's two conditions EEG is more like",
	Inputs: []analysis.Input{
		{Name: "eeg", Kind: analysis.SignalInput, Help: "continuous EEG, with the training's electrodes"},
		{Name: "model", Kind: analysis.ModelInput, Help: "a model from `ambula train eeg-class`"},
	},
	Metrics: []analysis.Metric{shareMetric, trustMetric, windowsMetric},
	New:     func() analysis.Runner { return &scoring{} },
	Example: scoringExample,
}

// weights is what a model file holds.
type weights struct {
	Recipe     recipe         `json:"recipe"`
	Classes    []string       `json:"classes"`
	Chosen     []int          `json:"chosen"`
	Classifier classify.Model `json:"classifier"`
}

func (w weights) isWhole() bool {
	width := len(w.Recipe.Regions) * len(w.Recipe.Bands)
	return len(w.Classes) == 2 && w.Classifier.Classes == 2 && w.Classifier.Validate() == nil && len(w.Chosen) > 0 && slices.Min(w.Chosen) >= 0 && slices.Max(w.Chosen) < width && width <= maxFeatures &&
		!slices.ContainsFunc(w.Recipe.Regions, func(r region) bool { return len(r.Sites) == 0 || len(r.Sites) > maxFeatures })
}

type scoring struct{ reading eeg.Reading }

func (s *scoring) Params() []analysis.Param { return s.reading.Params() }

func (s *scoring) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	model, err := job.Model(job.File("model"))
	if err != nil {
		return err
	}
	var w weights
	if model.Version != trainingVersion || json.Unmarshal(model.Weights, &w) != nil || !w.isWhole() {
		return fmt.Errorf("%s: the model is damaged, or from another version; make it again with `ambula train eeg-class`", job.File("model").Path)
	}
	path := job.File("eeg").Path
	rec, err := s.reading.Signal(path, result)
	if err != nil {
		return err
	}
	m, err := w.Recipe.load(&s.reading, rec, eeg.Warner(result, path))
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	rows, timesS, err := w.Recipe.features(ctx, m, signal.Event{TimeS: m[0][0].StartS, DurationS: math.Inf(1)})
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	dots, shares := plot.Points{X: timesS}, make([]float64, 2)
	for _, row := range rows {
		score, err := w.score(row)
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		dots.Y = append(dots.Y, score)
		shares[int(math.Round(score))] += 100 / float64(len(rows))
	}
	result.Find("class", "More like", w.Classes[slices.Index(shares, slices.Max(shares))])
	result.Add(shareMetric, slices.Max(shares))
	result.Add(trustMetric, model.Metrics[balancedMetric.Name])
	for class, name := range w.Classes {
		result.Add(shareMetric.Of(name), shares[class])
	}
	result.Add(windowsMetric, float64(len(rows)))
	if model.Simulated {
		result.Warn("the model was trained on simulated EEG, so its class says nothing of a real person")
	} else if model.Metrics[pMetric.Name] >= significance {
		result.Warn("the model's training did not show it to be better than chance")
	}
	result.Figure("scores", plot.Figure{Title: "Each window's score", X: plot.Axis{Label: "Time", Unit: "s"}, Panels: []plot.Panel{{
		Y: plot.Axis{Label: "From " + w.Classes[0] + " at 0 to " + w.Classes[1] + " at 1", Range: plot.Range{Min: -0.05, Max: 1.05}}, Layers: []plot.Layer{plot.Level{Colour: plot.Grey, Y: 0.5, Dashed: true}, dots},
	}}}, "A score is a likeness, and not a probability. EEG of any third condition is still put in one of the two.")
	return nil
}
