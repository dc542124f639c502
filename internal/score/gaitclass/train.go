package gaitclass

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/learn/classify"
	"github.com/ambula-rehab/ambula/internal/score"
	"github.com/ambula-rehab/ambula/internal/score/footforce"
	"github.com/ambula-rehab/ambula/internal/score/virtualgait"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	trainingVersion      = 1
	maxFolds, maxVirtual = 20, 50
	// readingShare is the part of the progress bar that reading takes.
	readingShare = 0.2
)

// Training is `ambula train gait-class`.
var Training = &analysis.Descriptor{
	Family: analysis.Train, Name: "gait-class", Title: "Training of a gait classifier", Version: trainingVersion,
	Summary:   "Train a classifier of walks on real and virtual records, and test it on people held out",
	Citations: []string{virtualgait.Citation},
	Inputs:    []analysis.Input{{Name: "index", Kind: analysis.IndexInput, Help: "a table with the columns person, class and file, and a row for each real walk"}},
	Metrics:   []analysis.Metric{balancedMetric, realOnlyMetric, gainMetric, gainLowMetric, gainHighMetric, chanceMetric, accuracyMetric, aucMetric, realOnlyAUCMetric, recallMetric, peopleMetric, walksMetric, virtualMetric},
	New: func() analysis.Runner {
		return &training{virtual: 10, control: "control", method: footforce.Aligned, classifier: "network", folds: 5}
	},
	Example: trainingExample,
}

type training struct {
	reading                      score.Reading
	virtual, folds               int
	control, classifier, holdOut string
	method                       footforce.Method
}

func (t *training) Params() []analysis.Param {
	return append([]analysis.Param{
		analysis.Integer("virtual", &t.virtual, 0, maxVirtual, "", "virtual records to derive from each real walk"),
		analysis.Text("control", &t.control, "the class of the healthy walks that they are built on"),
		analysis.Choice("method", &t.method, "how they are derived", footforce.Aligned, footforce.Paper),
		analysis.Choice("classifier", &t.classifier, "a neural network, as in the paper, or a support vector machine", "network", "svm"),
		analysis.Integer("folds", &t.folds, 2, maxFolds, "", "how many parts the people are split into for the test"),
		analysis.Text("hold-out", &t.holdOut, "test on each value of this column in turn instead, such as a clinic or a study"),
	}, t.reading.Params(footforce.Roles...)...)
}

func (t *training) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	c, err := t.read(ctx, job, result)
	if err != nil {
		return err
	}
	path := job.File("index").Path
	if t.virtual > 0 && c.class(t.control) < 0 {
		return fmt.Errorf("%s: there is no class %.40q among %.200q; name the healthy one with --control, or give --virtual 0", path, t.control, c.classes)
	}
	folds, split, err := t.split(c, job.Seed())
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	found := evaluation{cohort: c, folds: make([]int, len(c.labels)), scores: make([][]float64, len(c.labels))}
	if t.virtual > 0 {
		found.realOnly = make([][]float64, len(c.labels))
		split += ", before any virtual record was derived"
	}
	for i, f := range folds {
		job.Progress(readingShare+(1-readingShare)*float64(i)/float64(len(folds)+1), fmt.Sprintf("testing on fold %d of %d", i+1, len(folds)))
		if err := t.test(ctx, found, f, job.Seed()); err != nil {
			return fmt.Errorf("%s: fold %d: %w", path, i+1, err)
		}
		for _, walk := range f.Test {
			found.folds[walk] = i + 1
		}
	}
	job.Progress(1-(1-readingShare)/float64(len(folds)+1), "training on everyone")
	w, virtual, err := t.finish(ctx, c, job.Seed())
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if asked := t.virtual * len(c.labels); virtual < asked*9/10 {
		result.Warnf("only %d of %d virtual records were used: the controls are too few, or the rest did not look like walking", virtual, asked)
	}
	found.report(result, w, virtual)
	content, err := json.Marshal(w)
	result.Model(content, split)
	return err
}

// test scores a fold's walks by models that have seen nothing of their people.
func (t *training) test(ctx context.Context, found evaluation, f learn.Fold, seed uint64) error {
	run := func(virtual int, scores [][]float64) error {
		model, _, err := t.fit(ctx, found.cohort, f.Train, virtual, seed)
		for _, walk := range f.Test {
			if err == nil {
				scores[walk], err = model.Scores(found.features[walk])
			}
		}
		return err
	}
	if err := run(t.virtual, found.scores); err != nil || found.realOnly == nil {
		return err
	}
	return run(0, found.realOnly)
}

// fit trains on some walks, and on virtual records that come from those alone.
// It returns how many of them there were.
func (t *training) fit(ctx context.Context, c *cohort, walks []int, virtual int, seed uint64) (classify.Model, int, error) {
	controls := c.among(walks, c.class(t.control))
	derived := make([][][]float64, len(walks))
	err := learn.Each(ctx, len(walks), func(i int) error {
		source := walks[i]
		others := slices.DeleteFunc(slices.Clone(controls), func(control int) bool { return c.people[control] == c.people[source] })
		for _, p := range footforce.Pairs(len(others), virtual, learn.Random(seed, source)) {
			// A virtual walk is cut and measured as a real one is, or else left out.
			if record, err := footforce.Cut(t.method.Derive(c.records[source], c.records[others[p.Reference]], c.records[others[p.Base]])); err == nil {
				derived[i] = append(derived[i], record.Describe())
			}
		}
		return nil
	})
	if err != nil {
		return classify.Model{}, 0, err
	}
	examples, labels := learn.Pick(c.features, walks), learn.Pick(c.labels, walks)
	for i, records := range derived {
		for _, features := range records {
			if _, err := learn.Width([][]float64{features}); err == nil {
				examples, labels = append(examples, features), append(labels, labels[i])
			}
		}
	}
	// More examples of the same people must not buy more steps or a weaker penalty.
	realShare := float64(len(walks)) / float64(len(examples))
	var trainer classify.Trainer = classify.MLP{Hidden: []int{16}, Epochs: max(int(200*realShare), 10), Decay: 0.02, Balanced: true, Seed: seed}
	if t.classifier == "svm" {
		trainer = classify.SVM{C: realShare, Balanced: true}
	}
	model, err := trainer.Train(ctx, examples, labels)
	return model, len(examples) - len(walks), err
}

func (t *training) finish(ctx context.Context, c *cohort, seed uint64) (w weights, virtual int, err error) {
	w = weights{Classes: c.classes, Features: featureNames(), Medians: learn.Matrix(len(c.classes), len(footforce.Features))}
	if w.Real, err = learn.FitScaler(c.features); err != nil {
		return w, 0, err
	}
	for label, medians := range w.Medians {
		walks := c.among(c.everyone(), label)
		for feature := range medians {
			values := make([]float64, len(walks))
			for i, walk := range walks {
				values[i] = c.features[walk][feature]
			}
			medians[feature] = stats.Median(values)
		}
	}
	w.Classifier, virtual, err = t.fit(ctx, c, c.everyone(), t.virtual, seed)
	return w, virtual, err
}
