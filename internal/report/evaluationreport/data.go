package evaluationreport

import (
	"io"
	"math"
	"strconv"

	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/evaluate"
)

// Summary is an evaluation as JSON. A figure that cannot be had is left out.
type Summary struct {
	Results  []result `json:"results"`
	Warnings []string `json:"warnings"`
}

type result struct {
	Set       string             `json:"set"`
	Method    gait.Method        `json:"method"`
	Reference evaluate.Reference `json:"reference"`
	Feet      int                `json:"feet"`
	figures
	People []person `json:"people"`
}

type person struct {
	Person string `json:"person"`
	figures
}

type figures struct {
	Swings        int      `json:"swings"`
	Found         int      `json:"swings_found"`
	FoundPercent  *float64 `json:"found_percent,omitempty"`
	FalsePercent  *float64 `json:"false_contacts_percent,omitempty"`
	LiftedPercent *float64 `json:"tibialis_before_toe_off_percent,omitempty"`
	LeadMS        *float64 `json:"tibialis_lead_ms,omitempty"`
	StrayBursts   *int     `json:"stray_bursts,omitempty"`
	Events        []event  `json:"events"`
}

type event struct {
	Event           string   `json:"event"`
	Timed           int      `json:"timed"`
	False           int      `json:"false"`
	ErrorMS         *float64 `json:"median_error_ms,omitempty"`
	AbsoluteErrorMS *float64 `json:"median_absolute_error_ms,omitempty"`
	WilcoxonP       *float64 `json:"wilcoxon_p,omitempty"`
}

// Summary returns the figures for JSON.
func (e Evaluation) Summary() Summary {
	s := Summary{Results: []result{}, Warnings: append([]string{}, e.Warnings...)}
	for _, r := range e.Results {
		entry := result{Set: r.Set, Method: r.Method, Reference: r.Reference, Feet: r.Feet, figures: newFigures(r.Tally, r.Method, r.WilcoxonP)}
		for _, p := range r.People {
			entry.People = append(entry.People, person{p.Name, newFigures(p.Tally, r.Method, p.WilcoxonP)})
		}
		s.Results = append(s.Results, entry)
	}
	return s
}

func newFigures(t evaluate.Tally, method gait.Method, wilcoxonP func(gait.Phase) float64) figures {
	f := figures{
		Swings: t.Swings, Found: t.Found, FoundPercent: known(t.FoundPercent()), FalsePercent: known(t.FalsePercent()),
		LiftedPercent: known(t.LiftedPercent()), LeadMS: known(t.LeadMS()),
	}
	if method != gait.Offline {
		f.StrayBursts = &t.StrayBursts
	}
	for _, phase := range events {
		f.Events = append(f.Events, event{
			Event: phase.String(), Timed: len(t.ErrorsMS[phase]), False: t.False[phase],
			ErrorMS: known(t.ErrorMS(phase)), AbsoluteErrorMS: known(t.AbsoluteErrorMS(phase)), WilcoxonP: known(wilcoxonP(phase)),
		})
	}
	return f
}

func known(value float64) *float64 {
	if math.IsNaN(value) {
		return nil
	}
	return &value
}

// Rows returns the main figures for a terminal, with a row of headings.
func (e Evaluation) Rows() [][]string {
	rows := [][]string{{"set", "method", "reference", "people", "swings", "found %", "false %", "T1 ms", "T2 ms", "T5 ms", "TA in time %"}}
	for _, r := range e.Results {
		rows = append(rows, []string{
			r.Set, string(r.Method), string(r.Reference), strconv.Itoa(len(r.People)), strconv.Itoa(r.Swings),
			fixed(r.FoundPercent(), 2), fixed(r.FalsePercent(), 2),
			fixed(r.AbsoluteErrorMS(gait.TerminalSwing), 0), fixed(r.AbsoluteErrorMS(gait.HeelContact), 0), fixed(r.AbsoluteErrorMS(gait.InitialSwing), 0),
			fixed(r.LiftedPercent(), 1),
		})
	}
	return rows
}

// WritePeople writes CSV with a row for each set, method, person and event.
func (e Evaluation) WritePeople(w io.Writer) error {
	out := table.NewWriter(w, "set", "method", "reference", "person", "swings", "swings_found", "tibialis_before_toe_off_percent",
		"event", "timed", "false", "median_error_ms", "median_absolute_error_ms", "wilcoxon_p")
	count := func(n int) table.Cell { return table.Number(float64(n)) }
	for _, r := range e.Results {
		for _, p := range r.People {
			for _, phase := range events {
				out.Row(table.Text(r.Set), table.Text(string(r.Method)), table.Text(string(r.Reference)), table.Text(p.Name),
					count(p.Swings), count(p.Found), table.Fixed(p.LiftedPercent(), 2),
					table.Text(phase.String()), count(len(p.ErrorsMS[phase])), count(p.False[phase]),
					table.Fixed(p.ErrorMS(phase), 1), table.Fixed(p.AbsoluteErrorMS(phase), 1), table.Number(p.WilcoxonP(phase)))
			}
		}
	}
	return out.Flush()
}
