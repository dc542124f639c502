package timeline

import (
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/integrate"
	"gonum.org/v1/gonum/stat"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// Target names what a study recognises, in its metrics and figures.
type Target struct {
	// Name goes in front of them. It is empty for a training that has one target.
	Name string
	// Steps is what is classed, such as "seconds", and Extra what an informed sequence has.
	Steps, Extra string
}

type metrics struct{ accuracy, low, high, worst, balanced, chance, alone, plain, auc, recall, tested analysis.Metric }

func (t Target) metrics() metrics {
	metric := func(name, label, help string, isHeadline bool) analysis.Metric {
		m := analysis.Metric{Name: name, Label: label, Help: help, IsHeadline: isHeadline}
		if strings.HasSuffix(name, "_percent") {
			m.Unit = "%"
		}
		if t.Name != "" {
			m.Name, m.Label = t.Name+"_"+name, label+", "+t.Name
		}
		return m
	}
	m := metrics{
		accuracy: metric("accuracy_percent", "Accuracy", "the share of the held-out "+t.Steps+" that were classed rightly", true),
		low:      metric("accuracy_low_percent", "Accuracy, at least", "the lower end of the 95% interval of its mean over people", false),
		high:     metric("accuracy_high_percent", "Accuracy, at most", "the upper end", false),
		worst:    metric("worst_accuracy_percent", "In the worst person", "the least accuracy in one person", true),
		balanced: metric("balanced_accuracy_percent", "Balanced accuracy", "the mean of the classes' recalls", false),
		chance:   metric("chance_percent", "By chance", "the accuracy of always naming the commonest class", true),
		alone:    metric("unsmoothed_accuracy_percent", "Without smoothing", "the accuracy when the "+t.Steps+" are classed one by one", false),
		plain:    metric("plain_accuracy_percent", "Without "+t.Extra, "the accuracy without "+t.Extra+", if the model uses it", false),
		auc:      metric("auc", "Area under the ROC curve", "of each class against the rest, averaged; 0.5 is chance", false),
		recall:   metric("recall_percent", "Recall", "the least share of a class's "+t.Steps+" that were classed rightly", false),
		tested:   metric("tested_"+t.Steps, "Tested "+t.Steps, "the labelled "+t.Steps+" that were held out", false),
	}
	m.recall.Each = "class"
	return m
}

// Metrics lists what a study of the target reports. The first is its accuracy.
func (t Target) Metrics() []analysis.Metric {
	m := t.metrics()
	return []analysis.Metric{m.accuracy, m.low, m.high, m.worst, m.balanced, m.chance, m.alone, m.plain, m.auc, m.recall, m.tested}
}

// heldOut is what a recogniser made of a recording that it had not seen.
type heldOut struct {
	scores              [][]float64
	best, alone, plain  []int
	hasUsedExtraFeature bool
}

func (r *Recogniser) test(ctx context.Context, s Sequence) (heldOut, error) {
	scores, err := r.stepScores(ctx, s)
	h := heldOut{alone: Best(scores), hasUsedExtraFeature: s.IsInformed && r.Informed != nil}
	h.scores = Smooth(scores, r.Change)
	h.best = Best(h.scores)
	if h.plain = h.best; err == nil && h.hasUsedExtraFeature {
		scores, err = r.stepScores(ctx, Sequence{Features: s.Features})
		h.plain = Best(Smooth(scores, r.Change))
	}
	return h, err
}

// pool joins the labelled steps of the recordings that were held out and are wanted.
func (s *Study) pool(found []heldOut, isWanted func(unit int) bool) (truth []int, all heldOut) {
	for i, h := range found {
		if h.best == nil || !isWanted(s.unitOf[i]) {
			continue
		}
		all.hasUsedExtraFeature = all.hasUsedExtraFeature || h.hasUsedExtraFeature
		for step, label := range s.labels[i] {
			if label != None {
				truth, all.scores = append(truth, label), append(all.scores, h.scores[step])
				all.best, all.alone, all.plain = append(all.best, h.best[step]), append(all.alone, h.alone[step]), append(all.plain, h.plain[step])
			}
		}
	}
	return truth, all
}

func (s *Study) accuracy(truth, predicted []int) float64 {
	return 100 * learn.NewConfusion(len(s.classes), truth, predicted).Accuracy().Value
}

func areaUnderROC(class int, truth []int, scores [][]float64) float64 {
	values, isMember := make([]float64, len(truth)), make([]bool, len(truth))
	for i, label := range truth {
		values[i], isMember[i] = scores[i][class], label == class
	}
	if !slices.Contains(isMember, true) || !slices.Contains(isMember, false) {
		return math.NaN()
	}
	stat.SortWeightedLabeled(values, isMember, nil)
	hits, falseAlarms, _ := stat.ROC(nil, values, isMember, nil)
	return integrate.Trapezoidal(falseAlarms, hits)
}

func (s *Study) report(result *analysis.Result, target Target, found []heldOut) {
	m, prefix, title := target.metrics(), "", "Held out"
	if target.Name != "" {
		prefix, title = target.Name+"-", "Held out: "+target.Name
	}
	truth, all := s.pool(found, func(int) bool { return true })
	confusion := learn.NewConfusion(len(s.classes), truth, all.best)
	chance := 100 * confusion.Chance()
	result.Figure(prefix+"confusion", plot.Figure{Title: title, Panels: []plot.Panel{plot.Confusion(s.classes, confusion)}},
		"Labelled "+target.Steps+", each classed by a model that saw nothing of its "+s.unit+".")
	accuracies := s.addUnits(result, prefix, found, chance)
	interval := stats.MeanInterval(accuracies)

	result.Add(m.accuracy, 100*confusion.Accuracy().Value)
	result.Add(m.low, max(interval.Low, 0))
	result.Add(m.high, min(interval.High, 100))
	result.Add(m.worst, slices.Min(accuracies))
	result.Add(m.balanced, 100*confusion.BalancedAccuracy())
	result.Add(m.chance, chance)
	result.Add(m.alone, s.accuracy(truth, all.alone))
	if all.hasUsedExtraFeature {
		result.Add(m.plain, s.accuracy(truth, all.plain))
	}
	result.Add(m.tested, float64(len(truth)))

	table := result.Table(prefix+"classes", "Each class", analysis.Column{Name: "class", Label: "Class"}, analysis.Column{Name: "recall_percent", Label: "Recall", Unit: "%"}, analysis.Column{Name: "auc", Label: "Area under the ROC curve"})
	recalls, areas := make([]float64, len(s.classes)), make([]float64, len(s.classes))
	for class, name := range s.classes {
		recalls[class], areas[class] = 100*confusion.Recall(class).Value, areaUnderROC(class, truth, all.scores)
		table.Row(analysis.Words(name), analysis.Num(recalls[class]), analysis.Num(areas[class]))
	}
	result.Add(m.auc, stats.Mean(areas))
	result.Add(m.recall, slices.Min(stats.Present(recalls)))
	for class, name := range s.classes {
		result.Add(m.recall.Of(name), recalls[class])
	}
	if interval.Low <= chance || interval.Value <= chance {
		result.Warnf("%s is not clearly above chance; do not use the model", m.accuracy.Name)
	}
	if s.unit != "person" {
		result.Warn("there is only one person, so whole recordings were held out; the accuracy says nothing of other people")
	}
}

// addUnits shows the accuracy in each unit that was held out, and returns them.
func (s *Study) addUnits(result *analysis.Result, prefix string, found []heldOut, chance float64) (accuracies []float64) {
	unit := analysis.Column{Name: s.unit, Label: strings.ToUpper(s.unit[:1]) + s.unit[1:]}
	panel := plot.Panel{X: plot.Axis{Label: unit.Label}, Y: plot.Axis{Label: "Accuracy", Unit: "%", Range: plot.Range{Max: 100}}}
	var rows [][]analysis.Cell
	for i, name := range s.units {
		if truth, h := s.pool(found, func(unit int) bool { return unit == i }); len(truth) > 0 {
			accuracy := s.accuracy(truth, h.best)
			accuracies, panel.X.Categories = append(accuracies, accuracy), append(panel.X.Categories, name)
			rows = append(rows, []analysis.Cell{analysis.Words(name), analysis.Num(s.foldOf[i] + 1), analysis.Num(len(truth)), analysis.Num(accuracy)})
		}
	}
	panel.Layers = []plot.Layer{plot.CategoryBars{{Heights: accuracies, Colour: plot.SkyBlue}}, plot.Level{Name: "Chance", Colour: plot.Black, Y: chance, Dashed: true}}
	result.Figure(prefix+"people", plot.Figure{Title: "Accuracy by " + s.unit, Panels: []plot.Panel{panel}}, "The lowest bar shows what the model may do with someone unlike the rest.")
	table := result.Table(prefix+"people", "Each "+s.unit+", when held out", unit, analysis.Column{Name: "fold", Label: "Fold"}, analysis.Column{Name: "tested", Label: "Tested"}, analysis.Column{Name: "accuracy_percent", Label: "Accuracy", Unit: "%"})
	for _, row := range rows {
		table.Row(row...)
	}
	return accuracies
}
