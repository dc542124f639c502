package pictureclass

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/stats"
)

var (
	accuracyMetric   = analysis.Metric{Name: "accuracy_percent", Label: "Accuracy", Unit: "%", Help: "the share of held-out pictures that were classed rightly, over all repeats", IsHeadline: true}
	lowMetric        = analysis.Metric{Name: "accuracy_low_percent", Label: "Accuracy, at least", Unit: "%", Help: "the lower end of Wilson's 95% interval, with each group counted once"}
	highMetric       = analysis.Metric{Name: "accuracy_high_percent", Label: "Accuracy, at most", Unit: "%", Help: "the upper end"}
	spreadMetric     = analysis.Metric{Name: "accuracy_sd_percent", Label: "SD between repeats", Unit: "points", Help: "how much the accuracy depends on the split"}
	balancedMetric   = analysis.Metric{Name: "balanced_accuracy_percent", Label: "Balanced accuracy", Unit: "%", Help: "the mean of the classes' recalls"}
	chanceMetric     = analysis.Metric{Name: "chance_percent", Label: "By chance", Unit: "%", Help: "the accuracy of always naming the commonest class", IsHeadline: true}
	unaidedMetric    = analysis.Metric{Name: "accuracy_where_baseline_fails_percent", Label: "Accuracy where the baseline fails", Unit: "%", Help: "among the pictures that the baseline got wrong; it is low if the model leans on the same shortcut"}
	recallMetric     = analysis.Metric{Name: "recall_percent", Label: "Recall", Unit: "%", Help: "the least share of a class's pictures that were classed rightly", Each: "class"}
	picturesMetric   = analysis.Metric{Name: "pictures", Label: "Pictures", Help: "those that were used"}
	groupsMetric     = analysis.Metric{Name: "groups", Label: "Groups", Help: "the people, or sets of look-alike pictures, that were held out whole"}
	duplicatesMetric = analysis.Metric{Name: "duplicates", Label: "Duplicates removed", Help: "pictures with the same pixels as an earlier one"}
	leftOutMetric    = analysis.Metric{Name: "left_out", Label: "Left out", Help: "other pictures that could not be used"}

	fileColumn  = analysis.Column{Name: "file", Label: "File"}
	classColumn = analysis.Column{Name: "class", Label: "Class"}
)

// TrainingMetrics lists what a study gives, with its Shortcut.
func TrainingMetrics(shortcut analysis.Metric) []analysis.Metric {
	return []analysis.Metric{accuracyMetric, shortcut, chanceMetric, lowMetric, highMetric, spreadMetric, balancedMetric, unaidedMetric, recallMetric, picturesMetric, groupsMetric, duplicatesMetric, leftOutMetric}
}

type evaluation struct {
	*collection
	study           *Study
	trial, baseline trial
	// saved is the recipe of the model.
	saved int
}

func (e evaluation) split() string {
	unit := "pictures, as no people are named"
	if e.hasPeople {
		unit = "whole people"
	}
	return fmt.Sprintf("%d times %d-fold cross-validation over %s, with look-alikes kept together and all choices made inside each fold", e.study.Repeats, e.study.Folds, unit)
}

func (e evaluation) isRight(t trial, repeat, picture int) bool {
	return floats.MaxIdx(t.scores[repeat][picture]) == e.labels[picture]
}

// outcomes returns the confusion over all repeats, and each one's accuracy in percent.
func (e evaluation) outcomes(t trial) (all learn.Confusion, accuracies []float64) {
	var predicted []int
	for _, repeat := range t.scores {
		for _, scores := range repeat {
			predicted = append(predicted, floats.MaxIdx(scores))
		}
		accuracies = append(accuracies, 100*learn.NewConfusion(len(e.classes), e.labels, predicted[len(predicted)-len(repeat):]).Accuracy().Value)
	}
	return learn.NewConfusion(len(e.classes), slices.Repeat(e.labels, len(t.scores)), predicted), accuracies
}

func (e evaluation) report(result *analysis.Result) {
	confusion, accuracies := e.outcomes(e.trial)
	_, baselines := e.outcomes(e.baseline)
	e.addMetrics(result, confusion, accuracies, stats.Mean(baselines))
	if !e.hasPeople {
		result.Warn("the index names no people, so one person's pictures may be on both sides of a split, and the accuracy may be too high; add a column person")
	}
	if e.leftOut > 0 {
		result.Warnf("%d pictures were left out, and do not count in the accuracy; left-out.csv says why", e.leftOut)
	}
	if baseline := stats.Mean(baselines); baseline > 100*confusion.Chance()+10 {
		result.Warnf("%s, %.0f%% are classed rightly: the classes differ in where their pictures came from, so expect less on pictures from elsewhere", plain(e.study.Shortcut.Label), baseline)
	}

	result.Figure("accuracy", plot.Figure{Title: "Accuracy on pictures held out", X: plot.Axis{Label: "Accuracy", Unit: "%", Range: plot.Range{Max: 100}}, Panels: []plot.Panel{{
		Y: plot.Axis{Categories: []string{"The classifier", e.study.Shortcut.Label}}, Height: 110,
		Layers: []plot.Layer{
			plot.Rule{Name: "Chance", Colour: plot.Grey, X: 100 * confusion.Chance(), Dashed: true},
			plot.Boxes{{Colour: plot.Blue, Values: accuracies, ShowAll: true}, {Colour: plot.Orange, Values: baselines, ShowAll: true}},
		},
	}}}, "Each dot is a repeat. The test is "+e.split()+". The lower row is a baseline that sees nothing of the disease.")
	result.Figure("confusion", plot.Figure{Title: "What each class was taken for", Panels: []plot.Panel{plot.Confusion(e.classes, confusion)}}, fmt.Sprintf("Each picture counts %d times, once for each repeat.", e.study.Repeats))
	e.addFeatureFigure(result)
	e.addTables(result)
}

func (e evaluation) addMetrics(result *analysis.Result, confusion learn.Confusion, accuracies []float64, baseline float64) {
	accuracy, groups := stats.Mean(accuracies), e.groupCount()
	interval := stats.Wilson(int(math.Round(accuracy/100*float64(groups))), groups)
	result.Add(accuracyMetric, accuracy)
	result.Add(e.study.Shortcut, baseline)
	result.Add(chanceMetric, 100*confusion.Chance())
	result.Add(lowMetric, 100*interval.Low)
	result.Add(highMetric, 100*interval.High)
	if len(accuracies) > 1 {
		result.Add(spreadMetric, stats.SD(accuracies))
	} else {
		result.Lack("there is one repeat", spreadMetric)
	}
	result.Add(balancedMetric, 100*confusion.BalancedAccuracy())
	var failures, rights float64
	for repeat := range accuracies {
		for i := range e.labels {
			if !e.isRight(e.baseline, repeat, i) {
				if failures++; e.isRight(e.trial, repeat, i) {
					rights++
				}
			}
		}
	}
	if failures > 0 {
		result.Add(unaidedMetric, 100*rights/failures)
	} else {
		result.Lack("the baseline never fails", unaidedMetric)
	}
	recalls := make([]float64, len(e.classes))
	for label := range recalls {
		recalls[label] = 100 * confusion.Recall(label).Value
	}
	result.Add(recallMetric, slices.Min(recalls))
	for label, class := range e.classes {
		result.Add(recallMetric.Of(class), recalls[label])
	}
	result.Add(picturesMetric, float64(len(e.pictures)))
	result.Add(groupsMetric, float64(groups))
	result.Add(duplicatesMetric, float64(e.duplicates))
	result.Add(leftOutMetric, float64(e.leftOut))
}

func (e evaluation) addFeatureFigure(result *analysis.Result) {
	shares := explained(e.rows, e.labels)
	order := upTo(len(shares))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(shares[b], shares[a]) })
	figure := plot.Figure{Title: "The features that part the classes best", Columns: 2}
	for _, j := range order[:min(4, len(order))] {
		var boxes plot.Boxes
		for label := range e.classes {
			box := plot.Box{Colour: plot.NthColour(label)}
			for _, i := range e.members(label) {
				box.Values = append(box.Values, e.rows[i][j])
			}
			boxes = append(boxes, box)
		}
		column := e.pictures[0].Columns[j]
		figure.Panels = append(figure.Panels, plot.Panel{X: plot.Axis{Label: column.Label, Unit: column.Unit}, Y: plot.Axis{Categories: e.classes}, Height: 40 * float64(len(e.classes)), Layers: []plot.Layer{boxes}})
	}
	result.Figure("features", figure, "Each feature on its own, over all pictures. The test ranks them anew in each fold.")
}

func (e evaluation) addTables(result *analysis.Result) {
	recipes := result.Table("choices", "What was chosen inside the folds", analysis.Column{Name: "choice", Label: "Choice"}, analysis.Column{Name: "folds", Label: "Folds that chose it"}, analysis.Column{Name: "saved", Label: "In the model"})
	counts := make([]int, len(e.study.Recipes))
	for _, k := range e.trial.chosen {
		counts[k]++
	}
	for k, recipe := range e.study.Recipes {
		saved := "no"
		if k == e.saved {
			saved = "yes"
		}
		recipes.Row(analysis.Words(recipe.Name), analysis.Num(counts[k]), analysis.Words(saved))
	}

	rights := make([]float64, len(e.pictures))
	for i := range rights {
		for repeat := range e.study.Repeats {
			if e.isRight(e.trial, repeat, i) {
				rights[i]++
			}
		}
	}
	order := upTo(len(rights))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(rights[a], rights[b]) })
	pictures := result.Table("pictures", "Each picture when it was held out, the hardest first", fileColumn, classColumn, analysis.Column{Name: "group", Label: "Held out with"}, analysis.Column{Name: "right_percent", Label: "Classed rightly", Unit: "% of repeats"})
	for _, i := range order {
		with := ""
		if e.groups[i] != i {
			with = e.pictures[e.groups[i]].name
		}
		pictures.Row(analysis.Words(e.pictures[i].name), analysis.Words(e.pictures[i].class), analysis.Words(with), analysis.Num(100*rights[i]/float64(e.study.Repeats)))
	}
}
