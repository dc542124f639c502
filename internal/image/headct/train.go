package headct

import (
	"context"
	"fmt"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/image/pictureclass"
	"github.com/ambula-rehab/ambula/internal/learn/classify"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// samePattern is the correlation above which two slices are taken for one brain's.
const samePattern = 0.6

var sizeMetric = analysis.Metric{Name: "size_only_accuracy_percent", Label: "By the picture's size alone", Unit: "%", Help: "the baseline: five nearest neighbours on the same folds, told only the width and height", IsHeadline: true}

// Training is `ambula train head-ct`.
var Training = &analysis.Descriptor{
	Family: analysis.Train, Name: "head-ct", Title: "Training of a head CT classifier", Version: 1,
	Summary:   "Train a classifier of CT slices of the head, and test it by repeated cross-validation",
	Citations: []string{citation},
	Inputs:    []analysis.Input{pictureclass.Index},
	Metrics:   pictureclass.TrainingMetrics(sizeMetric),
	New:       func() analysis.Runner { return &training{plan: pictureclass.DefaultPlan, method: inBrain} },
	Example:   trainingExample,
}

type training struct {
	plan   pictureclass.Plan
	method method
}

func (t *training) Params() []analysis.Param {
	return append([]analysis.Param{analysis.Choice("method", &t.method, "zones of the brain, or of the whole picture", inBrain, paper)}, t.plan.Params()...)
}

func (t *training) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	study := pictureclass.Study{
		Plan: t.plan, Method: string(t.method), Conditions: []string{"haemorrhage", "hemorrhage", "tumour", "tumor", "lesion"},
		Check: checkSlice, Describe: t.describe, SameLook: samePattern, Shortcut: sizeMetric,
	}
	for _, prototypes := range []int{1, 3, 8} {
		study.Recipes = append(study.Recipes, pictureclass.Recipe{Name: fmt.Sprintf("LVQ, prototypes for each class: %d", prototypes), Trainer: classify.LVQ{Prototypes: prototypes, Seed: job.Seed()}})
	}
	return study.Train(ctx, job, result)
}

func checkSlice(shape volume.Shape) error {
	if shape.Size[2] > 1 {
		return fmt.Errorf("it has %d slices, and a class belongs to one; list single slices", shape.Size[2])
	}
	return checkShape(shape)
}

func (t *training) describe(image *volume.Image) (pictureclass.Specimen, error) {
	s, err := scanOf(image)
	if err != nil {
		return pictureclass.Specimen{}, err
	}
	b, cut, err := s.brain(0)
	if err != nil {
		return pictureclass.Specimen{}, err
	}
	return pictureclass.Specimen{Features: t.method.describe(cut, b), Shortcut: []float64{float64(cut.Size[0]), float64(cut.Size[1])}, Look: b.look()}, nil
}
