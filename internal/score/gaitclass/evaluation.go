package gaitclass

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/score/footforce"
	"github.com/ambula-rehab/ambula/internal/stats"
)

var (
	balancedMetric    = analysis.Metric{Name: "balanced_accuracy_percent", Label: "Balanced accuracy", Unit: "%", Help: "the mean over the classes of the share of held-out walks that were classed rightly", IsHeadline: true}
	realOnlyMetric    = analysis.Metric{Name: "real_only_balanced_accuracy_percent", Label: "Without virtual records", Unit: "%", Help: "the same on the same folds, trained on the real walks alone", IsHeadline: true}
	gainMetric        = analysis.Metric{Name: "virtual_gain_percent", Label: "Gain from virtual records", Unit: "points", Help: "the first less the second"}
	gainLowMetric     = analysis.Metric{Name: "virtual_gain_low_percent", Label: "Gain, at least", Unit: "points", Help: "the lower end of its 95% interval over people"}
	gainHighMetric    = analysis.Metric{Name: "virtual_gain_high_percent", Label: "Gain, at most", Unit: "points", Help: "the upper end"}
	chanceMetric      = analysis.Metric{Name: "chance_percent", Label: "By chance", Unit: "%", Help: "the balanced accuracy of guessing", IsHeadline: true}
	accuracyMetric    = analysis.Metric{Name: "accuracy_percent", Label: "Accuracy", Unit: "%", Help: "the share of all held-out walks that were classed rightly"}
	aucMetric         = analysis.Metric{Name: "auc", Label: "Area under the ROC curve", Help: "of each class against the rest, averaged; 0.5 is chance"}
	realOnlyAUCMetric = analysis.Metric{Name: "real_only_auc", Label: "The same without virtual records", Help: "that area, trained on the real walks alone"}
	recallMetric      = analysis.Metric{Name: "recall_percent", Label: "Recall", Unit: "%", Help: "the least share of a class's walks that were classed rightly", Each: "class"}
	peopleMetric      = analysis.Metric{Name: "people", Label: "People", Help: "the people in the training"}
	walksMetric       = analysis.Metric{Name: "walks", Label: "Real walks", Help: "their walks"}
	virtualMetric     = analysis.Metric{Name: "virtual_records", Label: "Virtual records", Help: "those that the model was trained on"}
)

// evaluation has each walk's fold, and its scores from when it was held out.
type evaluation struct {
	*cohort
	folds []int
	// realOnly is nil if the training has no virtual records.
	scores, realOnly [][]float64
}

func (e evaluation) confusion(scores [][]float64) learn.Confusion {
	predicted := make([]int, len(scores))
	for i, s := range scores {
		predicted[i] = floats.MaxIdx(s)
	}
	return learn.NewConfusion(len(e.classes), e.labels, predicted)
}

func (e evaluation) auc(scores [][]float64) float64 {
	var wins float64
	for label := range e.classes {
		members := e.among(e.everyone(), label)
		pairs := float64(len(members) * (len(scores) - len(members)))
		for _, member := range members {
			for other, s := range scores {
				if own := scores[member][label]; e.labels[other] != label && own > s[label] {
					wins += 1 / pairs
				} else if e.labels[other] != label && own == s[label] {
					wins += 0.5 / pairs
				}
			}
		}
	}
	return wins / float64(len(e.classes))
}

// gain is the difference in balanced accuracy, with people as the independent units.
func (e evaluation) gain() stats.Estimate {
	people := slices.Compact(slices.Sorted(slices.Values(e.people)))
	parts := make([]float64, len(people))
	for label := range e.classes {
		walks := e.among(e.everyone(), label)
		weight := float64(len(people)) / float64(len(e.classes)*len(walks))
		for _, walk := range walks {
			person, _ := slices.BinarySearch(people, e.people[walk])
			if floats.MaxIdx(e.scores[walk]) == label {
				parts[person] += weight
			}
			if floats.MaxIdx(e.realOnly[walk]) == label {
				parts[person] -= weight
			}
		}
	}
	return stats.MeanInterval(parts)
}

func (e evaluation) report(result *analysis.Result, w weights, virtual int) {
	confusion := e.confusion(e.scores)
	figure := plot.Figure{Title: "People held out", Columns: 2, Panels: []plot.Panel{plot.Confusion(e.classes, confusion)}}
	result.Add(balancedMetric, 100*confusion.BalancedAccuracy())
	if e.realOnly != nil {
		gain, realOnly := e.gain(), e.confusion(e.realOnly)
		result.Add(realOnlyMetric, 100*realOnly.BalancedAccuracy())
		result.Add(gainMetric, 100*(confusion.BalancedAccuracy()-realOnly.BalancedAccuracy()))
		result.Add(gainLowMetric, 100*gain.Low)
		result.Add(gainHighMetric, 100*gain.High)
		if gain.High < 0 {
			result.Warn("the virtual records made the classifier worse; train again with --virtual 0")
		}
		figure.Panels = append(figure.Panels, plot.Confusion(e.classes, realOnly))
		figure.Panels[0].Title, figure.Panels[1].Title = "With virtual records", "Without"
	}
	result.Add(chanceMetric, 100/float64(len(e.classes)))
	result.Add(accuracyMetric, 100*confusion.Accuracy().Value)
	result.Add(aucMetric, e.auc(e.scores))
	if e.realOnly != nil {
		result.Add(realOnlyAUCMetric, e.auc(e.realOnly))
	}
	recalls := make([]float64, len(e.classes))
	for label := range recalls {
		recalls[label] = 100 * confusion.Recall(label).Value
	}
	result.Add(recallMetric, slices.Min(recalls))
	for label, name := range e.classes {
		result.Add(recallMetric.Of(name), recalls[label])
	}
	result.Add(peopleMetric, float64(distinct(e.people)))
	result.Add(walksMetric, float64(len(e.labels)))
	result.Add(virtualMetric, float64(virtual))
	if people := distinct(e.people); stats.Wilson(int(math.Round(confusion.BalancedAccuracy()*float64(people))), people).Low <= 1/float64(len(e.classes)) {
		result.Warn("the classifier is not clearly better than chance; do not use it")
	}
	result.Figure("confusion", figure, "Real walks only, each classed by a model that saw nothing of its person.")
	result.Figure("features", plot.Figure{Title: "How the classes differ", Panels: []plot.Panel{w.profile()}}, "Each dot is the median of a class. Features whose dots lie apart tell the classes apart.")
	e.addWalks(result)
}

func (e evaluation) addWalks(result *analysis.Result) {
	columns := []analysis.Column{{Name: "person", Label: "Person"}, {Name: "file", Label: "File"}, {Name: "fold", Label: "Fold"}, {Name: "class", Label: "Class"}, {Name: "predicted", Label: "Taken for"}, {Name: "score", Label: "Score"}}
	for _, f := range footforce.Features {
		columns = append(columns, analysis.Column{Name: f.Name, Label: f.Label, Unit: f.Unit})
	}
	table := result.Table("walks", "Each walk, when held out", columns...)
	for i, row := range e.rows {
		best := floats.MaxIdx(e.scores[i])
		table.Row(append([]analysis.Cell{
			analysis.Words(row.Text("person")), analysis.Words(row.Text("file")), analysis.Num(e.folds[i]),
			analysis.Words(e.classes[e.labels[i]]), analysis.Words(e.classes[best]), analysis.Num(e.scores[i][best]),
		}, analysis.Nums(e.features[i]...)...)...)
	}
}
