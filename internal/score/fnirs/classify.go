package fnirs

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// classify tests the classifier after each filter, and reports how they compare.
func (r *runner) classify(ctx context.Context, job *analysis.Job, result *analysis.Result, people []*person) error {
	people = slices.DeleteFunc(slices.Clone(people), func(p *person) bool {
		if !p.hasEnoughTrials() {
			p.warn(fmt.Sprintf("it has under %d trials of a class, and is left out of the classifier's test", leastTrials))
		}
		return !p.hasEnoughTrials()
	})
	if len(people) == 0 || r.holdOut == "person" && len(people) < 2 {
		result.Lack("too few recordings have enough trials", accuracyMetric)
		return nil
	}
	s, err := r.newStudy(people, job.Seed())
	if err != nil {
		return err
	}
	job.Progress(0.4, "testing the filters")
	outcomes := make([]outcome, len(filters))
	if err := learn.Each(ctx, len(filters), func(f int) (err error) {
		if outcomes[f].predicted, err = s.predict(ctx, f, s.classes); err == nil {
			outcomes[f].percents = s.accuracies(s.classes, outcomes[f].predicted)
		}
		return err
	}); err != nil {
		return err
	}
	chosen := slices.Index(filterNames(), r.filter)
	accuracy := stats.Mean(outcomes[chosen].percents)
	result.Add(accuracyMetric, accuracy)
	result.Add(chanceMetric, 50)
	if err := r.testChance(ctx, job, result, s, chosen, accuracy); err != nil {
		return err
	}
	split := "whole trials held out, within each person"
	if r.holdOut == "person" {
		split = fmt.Sprintf("whole people held out, on the %d pairs that all have", len(s.samples[0].levels[0]))
	}
	result.Find("split", "Tested with", split)
	r.reportFilters(result, s, outcomes)
	r.reportWindows(result, s, chosen, outcomes[chosen].predicted)
	return nil
}

// testChance repeats the whole test, the choice of pairs included, with shuffled classes.
func (r *runner) testChance(ctx context.Context, job *analysis.Job, result *analysis.Result, s *study, filter int, accuracy float64) error {
	if r.shuffles == 0 {
		result.Lack("--shuffles is 0", pMetric)
		return nil
	}
	var done, asGood atomic.Int64
	err := learn.Each(ctx, r.shuffles, func(i int) error {
		classes := s.shuffled(job.Random(uint64(i)))
		predicted, err := s.predict(ctx, filter, classes)
		if err == nil && stats.Mean(s.accuracies(classes, predicted)) >= accuracy-1e-9 {
			asGood.Add(1)
		}
		job.Progress(0.5+0.5*float64(done.Add(1))/float64(r.shuffles), "testing against chance")
		return err
	})
	p := float64(asGood.Load()+1) / float64(r.shuffles+1)
	if result.Add(pMetric, p); p > significance {
		result.Warnf("an accuracy of %.0f%% is what chance could give (p = %.2f); record more trials before you rely on it", accuracy, p)
	}
	return err
}

func (r *runner) reportFilters(result *analysis.Result, s *study, outcomes []outcome) {
	var labels []string
	var bars plot.BarSet
	columns := []analysis.Column{personColumn}
	for f, o := range outcomes {
		metric := accuracyMetric.Of(filters[f].label)
		result.Add(metric, stats.Mean(o.percents))
		labels, columns = append(labels, filters[f].label), append(columns, analysis.Column{Name: metric.Name, Label: filters[f].label, Unit: "%"})
		if bars.Heights = append(bars.Heights, stats.Mean(o.percents)); len(s.people) > 1 {
			bars.Points = append(bars.Points, o.percents)
		}
	}
	name, test := s.test()
	comparisons := compareAll(outcomes, test)
	var differences []string
	for _, c := range comparisons {
		if bars.Heights[c.a] < bars.Heights[c.b] {
			c.a, c.b = c.b, c.a
		}
		if c.holmP < significance {
			differences = append(differences, labels[c.a]+" beats "+labels[c.b])
		}
	}
	result.Add(differingMetric, float64(len(differences)))
	if differences == nil {
		differences = []string{"none is shown to be better than another"}
	}
	result.Find("filters", "Filters", strings.Join(differences, "; "))

	r.drawFilters(result, s.people[0])
	result.Figure("accuracy", plot.Figure{Title: "Telling " + strings.Join(r.classes(), " from "), X: plot.Axis{Label: "Filter", Categories: labels}, Panels: []plot.Panel{{
		Y: plot.Axis{Label: "Balanced accuracy", Unit: "%", Range: plot.Range{Max: 105}}, Height: 220,
		Layers: []plot.Layer{plot.CategoryBars{bars}, plot.Level{Name: "chance", Colour: plot.Black, Y: 50, Dashed: true}},
	}}}, "With several people, a bar is their mean and a dot is one of them. The tallest of six bars flatters its filter: trust a difference only where the tests below show it.")
	accuracies := result.Table("accuracies", "Balanced accuracy after each filter", columns...)
	for i, p := range s.people {
		cells := []analysis.Cell{analysis.Words(p.name)}
		for _, o := range outcomes {
			cells = append(cells, analysis.Num(o.percents[i]))
		}
		accuracies.Row(cells...)
	}
	t := result.Table("filter-tests", "Each filter against each other, by "+name, analysis.Column{Name: "filter", Label: "Filter"}, analysis.Column{Name: "against", Label: "Against"},
		analysis.Column{Name: "difference_points", Label: "Difference", Unit: "points"}, pColumn, holmColumn)
	for _, c := range comparisons {
		t.Row(analysis.Words(labels[c.a]), analysis.Words(labels[c.b]), analysis.Num(bars.Heights[c.a]-bars.Heights[c.b]), analysis.Num(c.p), analysis.Num(c.holmP))
	}
}

// reportWindows describes the mean of the pairs, since pairs that were chosen on all windows would part the classes even in noise.
func (r *runner) reportWindows(result *analysis.Result, s *study, filter int, predicted []int) {
	names := r.classes()
	dots := []plot.Points{{Name: names[0], Colour: plot.Vermillion}, {Name: names[1], Colour: plot.Blue}}
	rows := make([][]float64, len(s.samples))
	for i, x := range s.samples {
		rows[i] = features(meanOf(x.hbo[filter]), x.rateHz)
		d := &dots[s.classes[i]]
		d.X, d.Y = append(d.X, rows[i][0]), append(d.Y, rows[i][1])
	}
	confusion := plot.Confusion(names, learn.NewConfusion(2, s.classes, predicted))
	confusion.Title, confusion.Height = "Held-out windows", 240
	result.Figure("windows", plot.Figure{Title: "The windows after the " + filters[filter].label + " filter", Columns: 2, Panels: []plot.Panel{
		confusion, {Title: "Two of the six features", X: plot.Axis{Label: "Mean HbO", Unit: "µM"}, Y: plot.Axis{Label: "Slope", Unit: "µM/s"}, Height: 240, Layers: []plot.Layer{dots[0], dots[1]}},
	}}, "The diagonal counts the windows that were classed rightly. Each dot is one window of the mean over all long pairs; features.csv has all six features.")
	result.File("features.csv", func(w io.Writer) error {
		out := table.NewWriter(w, append([]string{personColumn.Name, "class", "predicted"}, featureNames...)...)
		for i, x := range s.samples {
			cells := []table.Cell{table.Text(s.people[x.person].name), table.Text(names[s.classes[i]]), table.Text(names[predicted[i]])}
			for _, value := range rows[i] {
				cells = append(cells, table.Number(value))
			}
			out.Row(cells...)
		}
		return out.Flush()
	})
}
