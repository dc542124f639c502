package pictureclass

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/model"
	"github.com/ambula-rehab/ambula/internal/learn"
)

// strangeSDs is how far a feature may lie from the training's mean before the class is in doubt.
const strangeSDs = 6

var (
	scoreMetric = analysis.Metric{Name: "score", Label: "Score", Help: "with a model, its score for the class that it chose, from 0 to 1; it is not a probability", IsHeadline: true, Each: "class"}
	trustMetric = analysis.Metric{Name: "model_accuracy_percent", Label: "The model's accuracy", Unit: "%", Help: "what its training found on pictures held out", IsHeadline: true}

	// ModelMetrics lists what Model.Classify gives.
	ModelMetrics = []analysis.Metric{scoreMetric, trustMetric}
)

// weights is what a model file holds.
type weights struct {
	Method   string   `json:"method"`
	Classes  []string `json:"classes"`
	Features []string `json:"features"`
	// Spread describes the features of the training's pictures.
	Spread   learn.Scaler `json:"spread"`
	Pipeline pipeline     `json:"pipeline"`
}

func (w weights) isWhole() bool {
	width, err := learn.Width([][]float64{w.Spread.Means, w.Spread.Scales})
	return err == nil && width == len(w.Features) && w.Pipeline.fits(width) && slices.Min(w.Spread.Scales) > 0 &&
		w.Pipeline.Classifier.Classes == len(w.Classes) && len(w.Classes) <= maxClasses
}

// Model is what a study trained, or none.
type Model struct {
	weights weights
	card    *model.Card
	path    string
	command string
}

// Load reads a job's optional input "model". It also settles the method: the
// model's, or else the one that was asked for, or else the first of those there are.
func Load[Method ~string](job *analysis.Job, training *analysis.Descriptor, asked Method, methods ...Method) (*Model, Method, error) {
	m, files := &Model{command: "`ambula " + training.Command() + "`"}, job.Files("model")
	if len(files) == 0 {
		if asked == "" {
			asked = methods[0]
		}
		return m, asked, nil
	}
	file, err := job.Model(files[0])
	if err != nil {
		return nil, "", err
	}
	m.card, m.path = &file.Card, files[0].Path
	if file.Version != training.Version || json.Unmarshal(file.Weights, &m.weights) != nil || !m.weights.isWhole() || !slices.Contains(methods, Method(m.weights.Method)) {
		return nil, "", m.damaged()
	}
	method := Method(m.weights.Method)
	if asked != "" && asked != method {
		return nil, "", fmt.Errorf("%s: the model was trained with --method %s; leave out --method %s", m.path, method, asked)
	}
	return m, method, nil
}

func (m *Model) damaged() error {
	return fmt.Errorf("%s: the model is damaged, or from another version; make it again with %s", m.path, m.command)
}

// Classify adds a picture's class to a result or, without a model, the way to get one.
func (m *Model) Classify(result *analysis.Result, f Features) error {
	if m.card == nil {
		result.Lack("no class is given without --model; make one with "+m.command, ModelMetrics...)
		return nil
	}
	if !slices.Equal(f.names(), m.weights.Features) {
		return m.damaged()
	}
	scores, err := m.weights.Pipeline.scores(f.Values)
	if err != nil || floats.HasNaN(scores) {
		return m.damaged()
	}
	best := floats.MaxIdx(scores)
	result.Find("class", "Most like", m.weights.Classes[best])
	result.Add(scoreMetric, scores[best])
	if accuracy, has := m.card.Metrics[accuracyMetric.Name]; has {
		result.Add(trustMetric, accuracy)
	}
	for class, name := range m.weights.Classes {
		result.Add(scoreMetric.Of(name), scores[class])
	}
	if m.card.Simulated {
		result.Warn("the model was trained on simulated pictures, so its class says nothing of a real person")
	}
	distances := m.weights.Spread.Apply(f.Values)[0]
	for _, j := range m.weights.Pipeline.Columns {
		if z := math.Abs(distances[j]); z > strangeSDs {
			result.Warnf("the feature %q is %.0f standard deviations from the training's mean; the model has seen few such pictures, so do not trust its class", f.Columns[j].Label, z)
			break
		}
	}
	return nil
}
