package pictureclass

import (
	"context"
	"encoding/json"
	"fmt"
	"sync/atomic"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/learn/classify"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// readingShare is the part of the progress bar that measuring takes.
const readingShare = 0.5

// Index is the input of a training.
var Index = analysis.Input{Name: "index", Kind: analysis.IndexInput, Help: "a table with the columns file, class and, if known, person"}

// Plan says how a training is tested.
type Plan struct{ Folds, Repeats int }

// DefaultPlan holds out a fifth at a time.
var DefaultPlan = Plan{Folds: 5, Repeats: 10}

// Params binds the plan's flags.
func (p *Plan) Params() []analysis.Param {
	return []analysis.Param{
		analysis.Integer("folds", &p.Folds, 2, 20, "", "how many parts the pictures are split into for the test"),
		analysis.Integer("repeats", &p.Repeats, 1, 100, "", "how often they are split anew"),
	}
}

// Study is a training on the pictures of an Index.
type Study struct {
	Plan
	// Method goes into the model, so that its analysis measures in the same way.
	Method string
	// Conditions are further names for the column of classes, in which 1 and 0 mean yes and no.
	Conditions []string
	Check      func(volume.Shape) error
	// Describe is called from several goroutines.
	Describe func(*volume.Image) (Specimen, error)
	// SameLook is the correlation above which two pictures stay in one fold.
	SameLook float64
	// Shortcut is the accuracy that a specimen's Shortcut alone gives.
	Shortcut analysis.Metric
	// Recipes are chosen from anew in each fold.
	Recipes []Recipe
}

// Train tests the recipes by nested cross-validation, and trains the model on all pictures.
func (s *Study) Train(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	c, err := s.read(ctx, job, result)
	if err != nil {
		return err
	}
	path := job.File("index").Path
	if n := c.groupCount(); n < s.Folds {
		return fmt.Errorf("%s: %d people or distinct pictures cannot fill %d folds; lower --folds", path, n, s.Folds)
	}
	found := evaluation{collection: c, study: s}
	var done atomic.Int64
	found.trial, err = s.test(ctx, c.examples, s.Recipes, job.Seed(), func() {
		job.Progress(readingShare+(1-readingShare)*float64(done.Add(1))/float64(s.Folds*s.Repeats+1), "cross-validating")
	})
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	shortcuts := examples{labels: c.labels, groups: c.groups}
	for _, p := range c.pictures {
		shortcuts.rows = append(shortcuts.rows, p.Shortcut)
	}
	if found.baseline, err = s.test(ctx, shortcuts, []Recipe{{Trainer: classify.KNN{}}}, job.Seed(), func() {}); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}

	w := weights{Method: s.Method, Classes: c.classes, Features: c.pictures[0].names()}
	if w.Pipeline, found.saved, err = c.train(ctx, s.Recipes, job.Seed()); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if w.Spread, err = learn.FitScaler(c.rows); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	found.report(result)
	content, err := json.Marshal(w)
	result.Model(content, found.split())
	return err
}

// trial is a repeated cross-validation.
type trial struct {
	// scores has each class's score, for each picture when it was held out, in each repeat.
	scores [][][]float64
	// chosen is the recipe of each fold of each repeat.
	chosen []int
}

func (p Plan) test(ctx context.Context, e examples, recipes []Recipe, seed uint64, tick func()) (trial, error) {
	t := trial{scores: make([][][]float64, p.Repeats), chosen: make([]int, p.Repeats*p.Folds)}
	var folds []learn.Fold
	for repeat := range t.scores {
		some, err := learn.Folds(e.groups, e.labels, p.Folds, learn.Random(seed, repeat).Uint64())
		if err != nil {
			return t, err
		}
		folds, t.scores[repeat] = append(folds, some...), make([][]float64, len(e.rows))
	}
	return t, learn.Each(ctx, len(folds), func(k int) (err error) {
		defer tick()
		var fitted pipeline
		if fitted, t.chosen[k], err = e.pick(folds[k].Train).train(ctx, recipes, seed); err != nil {
			return err
		}
		for _, i := range folds[k].Test {
			if t.scores[k/p.Folds][i], err = fitted.scores(e.rows[i]); err != nil {
				return err
			}
		}
		return nil
	})
}
