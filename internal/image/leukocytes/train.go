package leukocytes

import (
	"context"
	"fmt"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/image/pictureclass"
	"github.com/ambula-rehab/ambula/internal/learn/classify"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// sameSurroundings is the correlation above which two pictures are of one cell.
const sameSurroundings = 0.8

var glassMetric = analysis.Metric{Name: "background_only_accuracy_percent", Label: "By the background's colour alone", Unit: "%", Help: "the baseline: five nearest neighbours on the same folds, told only the colour of the bare glass", IsHeadline: true}

// Training is `ambula train leukocytes`.
var Training = &analysis.Descriptor{
	Family: analysis.Train, Name: "leukocytes", Title: "Training of a white cell classifier", Version: 1,
	Summary:   "Train a classifier of white blood cells, and test it by repeated cross-validation",
	Citations: []string{citation},
	Inputs:    []analysis.Input{pictureclass.Index},
	Metrics:   pictureclass.TrainingMetrics(glassMetric),
	New: func() analysis.Runner {
		return &training{plan: pictureclass.DefaultPlan, method: stain, classifier: "svm"}
	},
	Example: trainingExample,
}

type training struct {
	plan        pictureclass.Plan
	method      method
	classifier  string
	isRoundOnly bool
}

func (t *training) Params() []analysis.Param {
	return append([]analysis.Param{
		analysis.Choice("method", &t.method, "how cells are outlined, and which features are used", stain, paper),
		analysis.Choice("classifier", &t.classifier, "a support vector machine, five nearest neighbours or a neural network", "svm", "knn", "network"),
		analysis.Switch("round-only", &t.isRoundOnly, "leave out small and ragged cells, as the paper does"),
	}, t.plan.Params()...)
}

func (t *training) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	study := pictureclass.Study{
		Plan: t.plan, Method: string(t.method), Conditions: []string{"lymphoblast", "blast"},
		Check: checkShape, Describe: t.describe, SameLook: sameSurroundings, Shortcut: glassMetric, Recipes: t.recipes(job.Seed()),
	}
	return study.Train(ctx, job, result)
}

func (t *training) describe(picture *volume.Image) (pictureclass.Specimen, error) {
	c, err := t.method.segment(picture)
	if err != nil {
		return pictureclass.Specimen{}, err
	}
	if t.isRoundOnly {
		if oddity := c.oddity(); oddity != "" {
			return pictureclass.Specimen{}, fmt.Errorf("%w with --round-only: %s", pictureclass.ErrUnfit, oddity)
		}
	}
	return pictureclass.Specimen{Features: t.method.describe(c), Shortcut: wide(c.glass[:]), Look: c.surroundings()}, nil
}

// recipes pairs each set of features with each setting of the classifier.
func (t *training) recipes(seed uint64) (recipes []pictureclass.Recipe) {
	sets := []pictureclass.Recipe{{Name: "all 75 features"}, {Name: "the 40 best features", Best: 40}, {Name: "the 20 best features", Best: 20}}
	if t.method == paper {
		sets = []pictureclass.Recipe{
			{Name: "12 components of colour and texture", Skip: shapeFeatures, Components: 12},
			{Name: "colour and texture", Skip: shapeFeatures},
			{Name: "15 components of all features", Components: 15},
			{Name: fmt.Sprintf("all %d features", paperFeatures)},
		}
	}
	for _, set := range sets {
		with := func(setting string, trainer classify.Trainer) {
			recipe := set
			recipe.Name, recipe.Trainer = set.Name+", "+setting, trainer
			recipes = append(recipes, recipe)
		}
		switch t.classifier {
		case "svm":
			with("SVM with C = 10", classify.SVM{C: 10, Balanced: true})
			with("SVM with C = 1", classify.SVM{C: 1, Balanced: true})
		case "knn":
			with("5 neighbours", classify.KNN{K: 5})
		default:
			with("16 hidden units", classify.MLP{Hidden: []int{16}, Epochs: 60, Decay: 0.01, Balanced: true, Seed: seed})
		}
	}
	return recipes
}
