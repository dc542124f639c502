package activity

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"sync/atomic"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/index"
	"github.com/ambula-rehab/ambula/internal/learn/classify"
	"github.com/ambula-rehab/ambula/internal/score/activity/timeline"
)

const (
	leastBandHz, mostBandHz = 1.5, 10
	// change is the probability that the activity changes from one window to the next.
	change = 0.05
)

var target = timeline.Target{Steps: "windows", Extra: "the lean from upright"}

// Training is `ambula train activity`.
var Training = &analysis.Descriptor{
	Family: analysis.Train, Name: "activity", Title: "Training of an activity classifier", Version: 1,
	Summary:   "Train a classifier of postures and activities on labelled recordings, and test it on people held out",
	Citations: []string{dinev},
	Inputs:    []analysis.Input{{Name: "index", Kind: analysis.IndexInput, Help: "a table with the columns person and file, and class for a file that has no labels of its own"}},
	Metrics:   target.Metrics(),
	New: func() analysis.Runner {
		return &training{classifier: "lda", bandHz: 8, split: timeline.Split{Folds: 5}}
	},
	Example: trainingExample,
}

// weights is what a model file holds.
type weights struct {
	timeline.Recogniser
	BandHz float64 `json:"band_hz"`
	// Upright is the usual direction of gravity in the training's walks, and zero if it had none.
	Upright vector `json:"upright"`
}

func (w *weights) IsWhole() bool {
	return w.BandHz >= leastBandHz && w.BandHz <= mostBandHz && w.Fits(plainFeatures, informedFeatures)
}

type training struct {
	source
	split      timeline.Split
	classifier string
	bandHz     float64
}

func (t *training) Params() []analysis.Param {
	params := append(t.split.Params(),
		analysis.Choice("classifier", &t.classifier, "a linear discriminant, or the support vector machine that the paper proposes", "lda", "svm"),
		analysis.Number("band", &t.bandHz, leastBandHz, mostBandHz, "Hz", "the fastest movement that is used; recordings need a rate of 2.4 times this"))
	return append(params, t.params()...)
}

func (t *training) method() timeline.Method {
	m := timeline.Method{Trainer: classify.Discriminant{Balanced: true}, MostExamples: 200_000, Plain: plainFeatures, Change: change}
	if t.classifier == "svm" {
		m.Trainer, m.MostExamples = classify.SVM{C: 3, Balanced: true}, 6000
	}
	return m
}

// lesson is a recording to learn from.
type lesson struct {
	timeline.Recording
	upright  vector
	warnings []string
}

func (t *training) lesson(ctx context.Context, path string, row index.Row) (lesson, error) {
	m, err := t.read(path)
	if err != nil {
		return lesson{}, err
	}
	if class := row.Text("class"); class != "" {
		m.spans = []span{{math.Inf(-1), math.Inf(1), t.className(class)}}
	} else if len(m.spans) == 0 {
		return lesson{}, fmt.Errorf("%s: it has no labels; name their column with --labels, check --class, or give the index a column class", path)
	}
	w, err := m.describe(ctx, t.bandHz)
	return lesson{timeline.Recording{Row: row, Sequence: w.Sequence, Labels: w.labels(m.spans)}, w.upright, m.warnings}, err
}

func (t *training) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	var features atomic.Int64
	_, lessons, err := timeline.ReadIndex(ctx, job, result, func(path string, row index.Row) (lesson, error) {
		l, err := t.lesson(ctx, path, row)
		if features.Add(int64(len(l.Features))*informedFeatures) > timeline.MaxFeatures {
			return l, timeline.ErrTooManyFeatures
		}
		return l, err
	})
	if err != nil {
		return err
	}
	recordings := make([]timeline.Recording, len(lessons))
	for i, l := range lessons {
		recordings[i] = l.Recording
		result.Warn(l.warnings...)
	}
	var recogniser *timeline.Recogniser
	study, err := timeline.NewStudy(recordings, t.method(), t.split, job.Seed())
	if err == nil {
		recogniser, err = study.Run(ctx, job, target, result)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", job.File("index").Path, err)
	}
	w := weights{Recogniser: *recogniser, BandHz: t.bandHz}
	var uprights []vector
	for i, l := range lessons {
		if l.IsInformed && study.IsTrainedOn(i) {
			uprights = append(uprights, l.upright)
		}
	}
	if len(uprights) > 0 {
		w.Upright = medianDirection(uprights)
	}
	content, err := json.Marshal(w)
	result.Model(content, study.Split())
	return err
}
