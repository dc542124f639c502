package batch

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// RunsFile is the table with a row for each file.
const RunsFile = runsTable + ".csv"

const (
	runsTable = "files"
	maxPanels = 24
	// Past this many people, dots would hide their box.
	maxDots = 100
)

var (
	analysed = analysis.Metric{Name: "files_analysed", Label: "Files analysed", IsHeadline: true}
	failed   = analysis.Metric{Name: "files_failed", Label: "Files left out", IsHeadline: true}

	testNames = map[Test]string{Wilcoxon: "Wilcoxon", MannWhitney: "Mann-Whitney", ANOVA: "ANOVA", Tukey: "Tukey"}
)

// String is the test's name for people.
func (t Test) String() string { return testNames[t] }

func (s *Summary) render(d *analysis.Descriptor, result *analysis.Result, labels []analysis.Label, groups []*group) ([]analysis.Output, error) {
	o := origin(d, s.Runs)
	result.Add(analysed, float64(o.Inputs[0].Files))
	result.Add(failed, float64(len(s.Runs)-o.Inputs[0].Files))
	s.addBoxes(result, groups)
	s.addComparisons(result)
	s.addSpreads(result)
	s.addRuns(result, labels)
	outcome, err := result.Render(d.Title+", over many files", d.Citations, o)
	if err != nil {
		return nil, err
	}
	s.Summary = outcome.Summary
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetIndent("", "  ")
	err = encoder.Encode(s)
	files := slices.DeleteFunc(outcome.Files, func(f analysis.Output) bool { return f.Name == analysis.SummaryFile })
	return append(files, analysis.Output{Name: analysis.SummaryFile, Content: text.Bytes()}), err
}

func (s *Summary) addBoxes(result *analysis.Result, groups []*group) {
	if len(s.Shown) == 0 {
		return
	}
	figure := plot.Figure{Title: "Each group", Columns: 2}
	caption := "A box holds the middle half of the people, and its line is their median. A dot is one person: the mean of their files."
	if len(groups) == 0 {
		groups = []*group{{name: "All files"}}
		for _, r := range s.Runs {
			groups[0].add(r)
		}
		figure.Title, caption = "All files", "A box holds the middle half of the files, and its line is their median. A dot is one file."
	}
	for _, m := range s.Shown[:min(len(s.Shown), maxPanels)] {
		panel, boxes := plot.Panel{Title: m.Label + s.verdict(m.Name), Height: 20 + 40*float64(len(groups)), X: plot.Axis{Label: m.Label, Unit: m.Unit}}, plot.Boxes{}
		for i, g := range groups {
			values := stats.Present(g.values(m.Name, g.people))
			panel.Y.Categories, boxes = append(panel.Y.Categories, g.name), append(boxes, plot.Box{Colour: plot.NthColour(i), Values: values, ShowAll: len(values) <= maxDots})
		}
		panel.Layers = []plot.Layer{boxes}
		figure.Panels = append(figure.Panels, panel)
	}
	if len(s.Shown) > maxPanels {
		caption += " The tables have the measures that are not drawn."
	}
	result.Figure("boxes", figure, caption)
}

// verdict words a metric's p for a heading, if one test covers all the groups.
func (s *Summary) verdict(metric string) string {
	tests := slices.DeleteFunc(slices.Clone(s.Comparisons), func(c Comparison) bool { return c.Metric != metric || c.Test == Tukey })
	if len(tests) != 1 {
		return ""
	}
	return ": p (Holm) " + analysis.Show(float64(tests[0].PHolm))
}

func (s *Summary) addComparisons(result *analysis.Result) {
	var t sheet
	for _, c := range s.Comparisons {
		t.newRow()
		t.words("metric", "Measure", c.Metric)
		t.words("test", "Test", c.Test.String())
		t.words("group", "Group", c.Group)
		t.words("against", "Against", c.Against)
		t.number("people", "People", Number(c.People))
		t.number("p_holm", "p (Holm)", c.PHolm)
		t.number("p", "p", c.P)
		t.estimate("difference", "Difference", c.Difference)
		t.number("rank_biserial", "Effect r", c.RankBiserial)
		t.number("eta_squared", "η²", c.EtaSquared)
		t.estimate("hedges_g", "Hedges' g", c.HedgesG)
		t.number("statistic", "Statistic", c.Statistic)
	}
	t.addTo(result, "comparisons", "The groups compared. Judge by Holm's p, which allows for the number of tests")
}

func (s *Summary) addSpreads(result *analysis.Result) {
	var t sheet
	for _, g := range s.Groups {
		t.newRow()
		t.words("metric", "Measure", g.Metric)
		t.words("group", "Group", g.Group)
		t.number("people", "People", Number(g.People))
		t.estimate("mean", "Mean", g.Mean)
		t.number("sd", "SD", g.SD)
		t.number("median", "Median", g.Median)
		t.number("lower_quartile", "Lower quartile", g.Lower)
		t.number("upper_quartile", "Upper quartile", g.Upper)
	}
	t.addTo(result, "groups", "Each group")
}

// FindingsOf lists the findings that any run has.
func FindingsOf(runs []Run) []analysis.Finding {
	var all []analysis.Finding
	for _, r := range runs {
		if r.Summary == nil {
			continue
		}
		for _, f := range r.Findings {
			if !slices.ContainsFunc(all, func(listed analysis.Finding) bool { return listed.Name == f.Name }) {
				all = append(all, f)
			}
		}
	}
	return all
}

// Finding returns the text of one of the run's findings, which is empty if it has no such.
func (r Run) Finding(name string) string {
	if r.Summary != nil {
		for _, f := range r.Findings {
			if f.Name == name {
				return f.Text
			}
		}
	}
	return ""
}

func (s *Summary) addRuns(result *analysis.Result, labels []analysis.Label) {
	var t sheet
	findings := FindingsOf(s.Runs)
	for _, r := range s.Runs {
		t.newRow()
		t.words("file", "File", r.File)
		t.words("group", "Group", r.Group)
		t.words("person", "Person", r.Person)
		for _, f := range findings {
			t.words(f.Name, f.Label, r.Finding(f.Name))
		}
		for _, l := range labels {
			t.add(analysis.Column{Name: l.Name, Label: l.Label, Unit: l.Unit}, analysis.Num(r.Value(l.Name)), true)
		}
		var warnings []string
		if r.Summary != nil {
			warnings = r.Warnings
		}
		t.words("folder", "Its report is in", r.Folder)
		t.words("warnings", "Warnings", strings.Join(warnings, " | "))
		t.words("error", "Why it is left out", r.Error)
	}
	t.addTo(result, runsTable, "Each file")
}
