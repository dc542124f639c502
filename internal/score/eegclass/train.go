package eegclass

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/learn/classify"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/score/eeg"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const trainingVersion, maxFeatures, maxFolds, significance = 1, 28, 20, 0.05

var (
	balancedMetric = analysis.Metric{Name: "balanced_accuracy_percent", Label: "Balanced accuracy", Unit: "%", Help: "the mean over both classes of the share of held-out windows that were classed rightly", IsHeadline: true}
	chanceMetric   = analysis.Metric{Name: "chance_percent", Label: "Chance", Unit: "%", Help: "the balanced accuracy of guessing", IsHeadline: true}
	blockMetric    = analysis.Metric{Name: "block_accuracy_percent", Label: "Blocks classed rightly", Unit: "%", Help: "by most of their windows", IsHeadline: true}
	pMetric        = analysis.Metric{Name: "chance_p", Label: "Against chance, p", Help: "binomial, of those blocks against always naming the commoner class"}
)

// Training is `ambula train eeg-class`.
var Training = &analysis.Descriptor{
	Family: analysis.Train, Name: "eeg-class", Title: "Training of an EEG classifier", Version: trainingVersion, Citations: citations,
	Summary: "Train a classifier of two conditions in EEG, and test it on people or blocks held out",
	Inputs:  []analysis.Input{{Name: "index", Kind: analysis.IndexInput, Help: "a table with a row for each block: person, class, file and, for a part of it, from_s and to_s"}},
	Metrics: []analysis.Metric{balancedMetric, chanceMetric, blockMetric, pMetric, windowsMetric},
	New: func() analysis.Runner {
		return &training{method: "log", classifier: "logistic", holdOut: "auto", features: maxFeatures}
	},
	Example: trainingExample,
}

type training struct {
	reading                     eeg.Reading
	method, classifier, holdOut string
	features                    int
}

func (t *training) Params() []analysis.Param {
	return append([]analysis.Param{
		analysis.Choice("method", &t.method, "the logarithm of power, or power less that of the 10 s before the block", "log", "paper"),
		analysis.Choice("classifier", &t.classifier, "logistic regression, or the paper's smallest network", "logistic", "network"),
		analysis.Integer("features", &t.features, 1, maxFeatures, "", "how many to keep, by their F value on the training side"),
		analysis.Choice("hold-out", &t.holdOut, "what is tested whole; auto is people if there are several", "auto", "person", "block"),
	}, t.reading.Params()...)
}

func (t *training) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	w := weights{Recipe: recipe{IsPaper: t.method == "paper"}}
	blocks, err := t.read(ctx, job, result, &w)
	if err != nil {
		return err
	}
	job.Progress(0.7, "testing")
	votes, split, err := t.test(ctx, blocks, job.Seed())
	if err == nil {
		err = t.fit(ctx, &w, blocks, job.Seed())
	}
	if err != nil {
		return fmt.Errorf("%s: %w", job.File("index").Path, err)
	}
	var counts [2]float64
	confusion, right := learn.Confusion{{0, 0}, {0, 0}}, 0.0
	for i, b := range blocks {
		counts[b.class]++
		confusion[b.class][0] += votes[i][0]
		confusion[b.class][1] += votes[i][1]
		if votes[i][b.class] > votes[i][1-b.class] {
			right++
		}
	}
	n := float64(len(blocks))
	p := distuv.Binomial{N: n, P: max(counts[0], counts[1]) / n}.Survival(right - 1)
	result.Find("split", "Tested with", split)
	result.Add(balancedMetric, 100*confusion.BalancedAccuracy())
	result.Add(chanceMetric, 50)
	result.Add(blockMetric, 100*right/n)
	result.Add(pMetric, p)
	result.Add(windowsMetric, float64(confusion.Total()))
	if p >= significance {
		result.Warnf("%.0f of %.0f blocks were classed rightly, which chance could give; record more blocks before you rely on the model", right, n)
	}
	result.Figure("confusion", plot.Figure{Title: "Held-out windows", Panels: []plot.Panel{plot.Confusion(w.Classes, confusion)}}, "The diagonal counts the windows that were classed rightly.")
	reportBlocks(result, w.Classes, blocks, votes)
	drawFeatures(result, w, blocks)
	content, err := json.Marshal(w)
	result.Model(content, split)
	return err
}

// test classes each block by a model that has not seen it, and counts its windows by the class that they get.
func (t *training) test(ctx context.Context, blocks []block, seed uint64) (votes [][2]int, split string, err error) {
	byPerson := t.holdOut == "person" || t.holdOut == "auto" && slices.ContainsFunc(blocks, func(b block) bool { return b.person != blocks[0].person })
	groups, labels, unit := make([]int, len(blocks)), make([]int, len(blocks)), "blocks"
	for i, b := range blocks {
		if groups[i], labels[i] = i, b.class; byPerson {
			groups[i], unit = slices.IndexFunc(blocks, func(other block) bool { return other.person == b.person }), "people"
		}
	}
	folds, err := learn.Folds(groups, labels, min(maxFolds, len(slices.Compact(slices.Sorted(slices.Values(groups))))), seed)
	if err != nil {
		return nil, "", fmt.Errorf("%w; list both classes for at least two people, or in two blocks each", err)
	}
	votes = make([][2]int, len(blocks))
	err = learn.Each(ctx, len(folds), func(f int) error {
		var w weights
		err := t.fit(ctx, &w, learn.Pick(blocks, folds[f].Train), seed)
		for _, i := range folds[f].Test {
			for k := 0; k < len(blocks[i].windows) && err == nil; k++ {
				var score float64
				score, err = w.score(blocks[i].windows[k])
				votes[i][int(math.Round(score))]++
			}
		}
		return err
	})
	return votes, fmt.Sprintf("whole %s held out, in %d folds", unit, len(folds)), err
}

// fit chooses features and trains on some blocks.
func (t *training) fit(ctx context.Context, w *weights, blocks []block, seed uint64) (err error) {
	var rows [][]float64
	var labels []int
	for _, b := range blocks {
		rows, labels = append(rows, b.windows...), append(labels, slices.Repeat([]int{b.class}, len(b.windows))...)
	}
	if !slices.Contains(labels, 0) || !slices.Contains(labels, 1) {
		return errors.New("a class is missing once a part is held out; list both classes for at least two people, or in two blocks each with --hold-out block")
	}
	fValues := make([]float64, len(rows[0]))
	for feature := range fValues {
		var groups [2][]float64
		for i, row := range rows {
			groups[labels[i]] = append(groups[labels[i]], row[feature])
		}
		if anova, err := stats.OneWayANOVA(groups[:]...); err == nil {
			fValues[feature] = anova.F
		}
		w.Chosen = append(w.Chosen, feature)
	}
	slices.SortStableFunc(w.Chosen, func(a, b int) int { return cmp.Compare(fValues[b], fValues[a]) })
	w.Chosen = w.Chosen[:min(len(w.Chosen), t.features)]
	for i, row := range rows {
		rows[i] = learn.Pick(row, w.Chosen)
	}
	var trainer classify.Trainer = classify.Logistic{Balanced: true}
	if t.classifier == "network" {
		trainer = classify.MLP{Hidden: []int{5, 4}, Balanced: true, Seed: seed}
	}
	w.Classifier, err = trainer.Train(ctx, rows, labels)
	return err
}

// score runs from 0 for the first class to 1 for the second.
func (w weights) score(features []float64) (float64, error) {
	scores, err := w.Classifier.Scores(learn.Pick(features, w.Chosen))
	if err != nil {
		return 0, err
	}
	return scores[1], nil
}
