// Package batch makes one table of the runs of an analysis on many files, and
// compares their groups. The person, not the file, is what a test counts.
package batch

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/analysis"
)

// All asks for every metric to be compared.
const All = "all"

const maxPassedOn = 5

// Run is one file's part in a batch. Either Error or Summary is set once it has run.
type Run struct {
	File   string `json:"file"`
	Group  string `json:"group,omitempty"`
	Person string `json:"person,omitempty"`
	Error  string `json:"error,omitempty"`
	// Folder holds the run's own report, under the batch's.
	Folder string `json:"folder,omitempty"`
	*analysis.Summary

	// Settings and Others are what a table of groups gives this file alone.
	Settings []analysis.Setting `json:"-"`
	Others   []analysis.File    `json:"-"`
}

// Summary is what --json prints of a batch, and its result.json holds.
type Summary struct {
	analysis.Summary
	Runs        []Run        `json:"runs"`
	Groups      []Spread     `json:"groups"`
	Comparisons []Comparison `json:"comparisons"`
	// Shown names the metrics that are compared and drawn.
	Shown []analysis.Label `json:"-"`
}

// CheckMetrics refuses a name that no run of the analysis could give.
func CheckMetrics(d *analysis.Descriptor, names []string) error {
	for _, name := range names {
		isKnown := slices.ContainsFunc(d.Metrics, func(m analysis.Metric) bool {
			return name == m.Name || m.Each != "" && strings.HasSuffix(name, "_"+m.Name)
		})
		if !isKnown && name != All {
			return fmt.Errorf("--compare %.40q: %s has no such metric; use %s, or a name from docs/analyses/%[2]s.md", name, d.Name, All)
		}
	}
	return nil
}

// Summarise makes the table, the comparisons and their report. It compares the
// metrics named, or else the headlines.
func Summarise(d *analysis.Descriptor, runs []Run, metrics []string) (*Summary, []analysis.Output, error) {
	s, result := &Summary{Runs: runs, Groups: []Spread{}, Comparisons: []Comparison{}}, &analysis.Result{}
	labels := labelsOf(runs)
	s.Shown = choose(labels, metrics, result)
	warnOfRuns(runs, result)
	groups := groupsOf(runs)
	if len(groups) > 0 {
		s.Groups = spreads(groups, s.Shown)
		s.Comparisons = compare(groups, s.Shown, result)
	}
	files, err := s.render(d, result, labels, groups)
	return s, files, err
}

// labelsOf lists every metric that any run has, the headlines first.
func labelsOf(runs []Run) []analysis.Label {
	var headlines, rest []analysis.Label
	isListed := map[string]bool{}
	for _, r := range runs {
		if r.Summary == nil {
			continue
		}
		for _, l := range r.Labels {
			switch {
			case isListed[l.Name]:
			case l.IsHeadline:
				headlines = append(headlines, l)
			default:
				rest = append(rest, l)
			}
			isListed[l.Name] = true
		}
	}
	return append(headlines, rest...)
}

func choose(labels []analysis.Label, names []string, result *analysis.Result) []analysis.Label {
	if slices.Contains(names, All) {
		return labels
	}
	chosen := slices.DeleteFunc(slices.Clone(labels), func(l analysis.Label) bool {
		return len(names) == 0 && !l.IsHeadline || len(names) > 0 && !slices.Contains(names, l.Name)
	})
	for _, name := range names {
		if !slices.ContainsFunc(chosen, func(l analysis.Label) bool { return l.Name == name }) {
			result.Warnf("no file gave %s, so it is not compared", name)
		}
	}
	if len(chosen) == 0 && len(names) == 0 {
		return labels
	}
	return chosen
}

func warnOfRuns(runs []Run, result *analysis.Result) {
	first, ungrouped := map[string]string{}, 0
	for _, r := range runs {
		if r.Summary == nil {
			result.Warnf("%s is left out: %s", r.File, strings.TrimPrefix(r.Error, r.File+": "))
			continue
		}
		if r.Group == "" {
			ungrouped++
		}
		sum := r.Inputs[0].SHA256
		if twin, isCopy := first[sum]; isCopy {
			result.Warnf("%s has the same content as %s; a copy counts as new evidence, so leave one out", r.File, twin)
		}
		first[sum] = cmp.Or(first[sum], r.File)
	}
	passOnWarnings(runs, result)
	if ungrouped > 0 && slices.ContainsFunc(runs, func(r Run) bool { return r.Group != "" }) {
		result.Warnf("files in no group, and so in no comparison: %d", ungrouped)
	}
}

// passOnWarnings says once what many files share, and leaves a long list to the table.
func passOnWarnings(runs []Run, result *analysis.Result) {
	var texts []string
	files := map[string][]string{}
	for _, r := range runs {
		if r.Summary == nil {
			continue
		}
		for _, warning := range r.Warnings {
			text := strings.TrimPrefix(warning, r.Inputs[0].Name+": ")
			if files[text] = append(files[text], r.File); len(files[text]) == 1 {
				texts = append(texts, text)
			}
		}
	}
	slices.SortStableFunc(texts, func(a, b string) int { return len(files[b]) - len(files[a]) })
	for _, text := range texts[:min(len(texts), maxPassedOn)] {
		if n := len(files[text]); n > 1 {
			result.Warnf("%d files: %s", n, text)
		} else {
			result.Warnf("%s: %s", files[text][0], text)
		}
	}
	if len(texts) > maxPassedOn {
		result.Warnf("%s has more warnings, beside each file", RunsFile)
	}
}

// Failed counts the runs that gave no result.
func (s *Summary) Failed() int { return int(s.Metrics[failed.Name]) }

// origin has the files as one input, and the parameters that all the runs share.
func origin(d *analysis.Descriptor, runs []Run) analysis.Origin {
	o := analysis.Origin{Analysis: d.Name, Version: d.Version, Parameters: []analysis.Setting{}}
	var sums []string
	for _, r := range runs {
		if r.Summary == nil {
			continue
		}
		if len(sums) == 0 {
			o.Version, o.Seed, o.Parameters = r.Version, r.Seed, slices.Clone(r.Parameters)
		}
		o.Parameters = slices.DeleteFunc(o.Parameters, func(p analysis.Setting) bool { return !slices.Contains(r.Parameters, p) })
		sums, o.Simulated = append(sums, r.Inputs[0].SHA256+"\n"), o.Simulated || r.Simulated
	}
	slices.Sort(sums)
	o.Inputs = []analysis.InputRecord{{
		Input: d.Inputs[0].Name, Name: fmt.Sprintf("%d files", len(sums)), SHA256: fmt.Sprintf("%x", sha256.Sum256([]byte(strings.Join(sums, "")))), Files: len(sums),
	}}
	return o
}
