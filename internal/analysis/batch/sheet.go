package batch

import (
	"math"

	"github.com/ambula-rehab/ambula/internal/analysis"
)

// sheet collects a table, and leaves out the columns that no row fills.
type sheet struct {
	columns  []analysis.Column
	isFilled []bool
	rows     [][]analysis.Cell
}

func (s *sheet) newRow() { s.rows = append(s.rows, nil) }

func (s *sheet) add(column analysis.Column, cell analysis.Cell, isFilled bool) {
	if len(s.rows) == 1 {
		s.columns, s.isFilled = append(s.columns, column), append(s.isFilled, false)
	}
	row := &s.rows[len(s.rows)-1]
	s.isFilled[len(*row)] = s.isFilled[len(*row)] || isFilled
	*row = append(*row, cell)
}

func (s *sheet) words(name, label, text string) {
	s.add(analysis.Column{Name: name, Label: label}, analysis.Words(text), text != "")
}

func (s *sheet) number(name, label string, n Number) {
	s.add(analysis.Column{Name: name, Label: label}, analysis.Num(n), !math.IsNaN(float64(n)))
}

func (s *sheet) estimate(name, label string, e Estimate) {
	s.number(name, label, e.Value)
	s.number(name+"_low", "95% from", e.Low)
	s.number(name+"_high", "to", e.High)
}

func filled[T any](items []T, isFilled []bool) (kept []T) {
	for i, item := range items {
		if isFilled[i] {
			kept = append(kept, item)
		}
	}
	return kept
}

func (s *sheet) addTo(result *analysis.Result, name, caption string) {
	if len(s.rows) == 0 {
		return
	}
	table := result.Table(name, caption, filled(s.columns, s.isFilled)...)
	for _, row := range s.rows {
		table.Row(filled(row, s.isFilled)...)
	}
}
