package analysis

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/model"
	"github.com/ambula-rehab/ambula/internal/report"
)

const (
	maxHeadlines = 8
	simulated    = "The input is simulated: it was measured on nobody."
)

// Render makes the summary, the report, and a file of each figure and table.
// Run calls it; it is exported for results that sum up several runs.
func (r *Result) Render(title string, citations []string, origin Origin) (*Outcome, error) {
	if origin.Simulated {
		for _, p := range r.parts {
			if p.figure != nil && !strings.Contains(strings.ToLower(p.figure.Title), "simulated") {
				p.figure.Title = strings.TrimSpace(p.figure.Title + " (simulated)")
			}
		}
	}
	s, metrics := r.summary(origin)
	files := []attachment{{ReportFile, r.page(title, citations, origin, metrics).WriteHTML}, {MetricsFile, metrics.writeCSV}}
	for _, p := range r.parts {
		if p.figure != nil {
			files = append(files, attachment{p.name + ".svg", p.figure.WriteSVG})
		} else {
			files = append(files, attachment{p.name + ".csv", p.table.writeCSV})
		}
	}
	files = append(files, r.files...)
	if r.weights != nil {
		files = append(files, attachment{ModelFile, r.model(s).Write})
	}
	files = append(files, attachment{SummaryFile, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(s)
	}})
	for _, f := range files {
		if slices.Contains(s.Files, f.name) || strings.ContainsAny(f.name, `/\`) || strings.HasPrefix(f.name, ".") {
			return nil, fmt.Errorf("the result's file %q is repeated, or its name is not plain", f.name)
		}
		s.Files = append(s.Files, f.name)
	}
	outcome := &Outcome{Summary: s}
	for _, f := range files {
		var content bytes.Buffer
		if err := f.write(&content); err != nil {
			return nil, fmt.Errorf("cannot make %s: %w", f.name, err)
		}
		outcome.Files = append(outcome.Files, Output{f.name, content.Bytes()})
	}
	return outcome, nil
}

func (r *Result) summary(origin Origin) (Summary, *Table) {
	s := Summary{
		FormatVersion: FormatVersion, Origin: origin, Metrics: map[string]float64{}, Labels: []Label{},
		Findings: append([]Finding{}, r.findings...), Warnings: append([]string{}, r.warnings...),
	}
	metrics := &Table{columns: []Column{{Name: "measure", Label: "Measure"}, {Name: "value", Label: "Value"}, {Name: "unit", Label: "Unit"}, {Name: "name", Label: "Name in JSON"}}}
	for _, v := range r.values {
		s.Metrics[v.Name] = tidy(v.Value)
		s.Labels = append(s.Labels, Label{v.Name, v.Label, v.Unit, v.IsHeadline})
		metrics.Row(Words(v.Label), Num(v.Value), Words(v.Unit), Words(v.Name))
	}
	return s, metrics
}

func (r *Result) model(s Summary) model.Model {
	card := model.Card{Analysis: s.Analysis, Version: s.Version, Seed: s.Seed, Simulated: s.Simulated, Split: r.split, Metrics: s.Metrics}
	for _, in := range s.Inputs {
		card.Data = append(card.Data, model.Data{Name: in.Name, SHA256: in.SHA256, Files: in.Files})
	}
	for _, p := range s.Parameters {
		card.Parameters = append(card.Parameters, p.Name+"="+p.Value)
	}
	return model.Model{Card: card, Weights: r.weights}
}

func (r *Result) page(title string, citations []string, origin Origin, metrics *Table) report.Page {
	page := report.Page{Title: title}
	for _, in := range origin.Inputs[:min(len(origin.Inputs), 4)] {
		page.Facts = append(page.Facts, report.Fact{Label: capital(in.Input), Value: in.Name})
	}
	if origin.Simulated {
		page.Notices = append(page.Notices, report.Notice{Text: simulated})
	}
	for _, warning := range r.warnings {
		page.Notices = append(page.Notices, report.Notice{Text: warning, IsWarning: true})
	}
	for _, f := range r.findings {
		page.Headlines = append(page.Headlines, report.Headline{Label: f.Label, Value: f.Text})
	}
	for _, v := range r.values {
		if v.IsHeadline && len(page.Headlines) < maxHeadlines {
			page.Headlines = append(page.Headlines, report.Headline{Label: v.Label, Value: Show(v.Value), Unit: v.Unit})
		}
	}
	var figures, tables []report.Block
	if len(metrics.rows) > 0 {
		tables = append(tables, metrics.block("metrics", "All measures"))
	}
	for _, p := range r.parts {
		if p.figure != nil {
			figures = append(figures, report.Figure{Plot: *p.figure, Caption: p.caption})
		} else {
			tables = append(tables, p.table.block(p.name, p.caption))
		}
	}
	sections := []report.Section{{Title: "Figures", Blocks: figures}, {Title: "Tables", Blocks: tables}, {Title: "How this was made", Blocks: origin.blocks(citations)}}
	page.Sections = slices.DeleteFunc(sections, func(s report.Section) bool { return len(s.Blocks) == 0 })
	return page
}

func (o Origin) blocks(citations []string) []report.Block {
	var blocks []report.Block
	for _, citation := range citations {
		blocks = append(blocks, report.Text("Method: "+citation))
	}
	made := report.Table{
		Columns: []report.Column{{Label: "Setting", IsText: true}, {Label: "Value", IsText: true}},
		Rows:    [][]string{{"analysis", fmt.Sprintf("%s, version %d", o.Analysis, o.Version)}, {"seed", strconv.FormatUint(o.Seed, 10)}},
	}
	for _, p := range o.Parameters {
		made.Rows = append(made.Rows, []string{"--" + p.Name, p.Value})
	}
	for _, in := range o.Inputs {
		made.Rows = append(made.Rows, []string{in.Name, "SHA-256 " + in.SHA256})
	}
	return append(blocks, report.Details{Summary: "Parameters and inputs", Blocks: []report.Block{made}})
}

func capital(name string) string {
	if name == "eeg" || name == "ct" {
		return strings.ToUpper(name)
	}
	return strings.ToUpper(name[:1]) + strings.ReplaceAll(name[1:], "-", " ")
}
