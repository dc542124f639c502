package analysis

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/ambula-rehab/ambula/internal/plot"
)

// Metric describes a number that an analysis gives.
type Metric struct {
	// Name is its key in JSON: snake_case, ending in its unit.
	Name        string
	Label, Unit string
	// Help defines it, for the reference page.
	Help string
	// IsHeadline puts it at the top of the report.
	IsHeadline bool
	// Each names what it is repeated for, such as "leg" or "channel". See Of.
	Each string

	base string
}

// Of returns the metric of one leg, channel or class: stride_time_s becomes left_stride_time_s.
func (m Metric) Of(part string) Metric {
	m.base, m.IsHeadline = m.Base(), false
	m.Name, m.Label = Key(part)+"_"+m.Name, m.Label+", "+part
	return m
}

// Base is the name under which the descriptor lists the metric.
func (m Metric) Base() string {
	if m.base != "" {
		return m.base
	}
	return m.Name
}

// Key makes a user's text fit for a metric's or a file's name.
func Key(text string) string {
	words := strings.FieldsFunc(strings.ToLower(norm.NFC.String(text)), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	key := []rune(strings.Join(words, "_"))
	if len(key) == 0 {
		return "unnamed"
	}
	return string(key[:min(len(key), 48)])
}

// Value is a metric as it was measured.
type Value struct {
	Metric
	Value float64
}

// Finding is an answer in words, such as a class or a side.
type Finding struct {
	Name  string `json:"name"`
	Label string `json:"label"`
	Text  string `json:"text"`
}

// Result collects what a run finds, in the order in which the report shows it.
// It is not safe for concurrent use.
type Result struct {
	values   []Value
	findings []Finding
	warnings []string
	parts    []part
	files    []attachment
	weights  []byte
	split    string
}

// part is a figure or a table.
type part struct {
	name, caption string
	figure        *plot.Figure
	table         *Table
}

type attachment struct {
	name  string
	write func(io.Writer) error
}

// Add records a metric. One that is NaN or infinite is left out, with a warning;
// use Lack where the reason is known.
func (r *Result) Add(m Metric, value float64) {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		r.Lack("the input has too little to compute it from", m)
		return
	}
	// Two channels may have one key.
	for n, name := 2, m.Name; slices.ContainsFunc(r.values, func(v Value) bool { return v.Name == m.Name }); n++ {
		m.base, m.Name = m.Base(), fmt.Sprintf("%s_%d", name, n)
	}
	r.values = append(r.values, Value{m, value})
}

// Lack says why metrics are left out.
func (r *Result) Lack(reason string, metrics ...Metric) {
	r.Warnf("no %s: %s", listed(metrics, func(m Metric) string { return m.Name }), reason)
}

// Find records an answer in words. Its name is its key in JSON.
func (r *Result) Find(name, label, text string) {
	r.findings = append(r.findings, Finding{name, label, text})
}

// Warn records what a user should know before trusting the result.
func (r *Result) Warn(warnings ...string) {
	for _, warning := range warnings {
		if !slices.Contains(r.warnings, warning) {
			r.warnings = append(r.warnings, warning)
		}
	}
}

// Warnf is Warn with a format.
func (r *Result) Warnf(format string, args ...any) { r.Warn(fmt.Sprintf(format, args...)) }

// Figure adds a figure to the report, and as NAME.svg. Its caption says what to look for.
func (r *Result) Figure(name string, figure plot.Figure, caption string) {
	r.parts = append(r.parts, part{name: name, figure: &figure, caption: caption})
}

// Table adds a table to the report, and as NAME.csv. Fill it with Row.
func (r *Result) Table(name, caption string, columns ...Column) *Table {
	t := &Table{columns: columns}
	r.parts = append(r.parts, part{name: name, table: t, caption: caption})
	return t
}

// File adds any other file, such as a mask. write is called once, after the run.
func (r *Result) File(name string, write func(io.Writer) error) {
	r.files = append(r.files, attachment{name, write})
}

// Model ends a training. Its file gets the weights, how the data was split, and this result's metrics.
func (r *Result) Model(weights []byte, split string) { r.weights, r.split = weights, split }
