package analysis

import (
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/report"
)

// A report folds a table of more rows than foldedRows, and leaves the rest of a large one to its CSV.
const (
	foldedRows   = 16
	shownRows    = 300
	shownColumns = 24
)

// Column heads a table's column: by Name in CSV, and by Label and Unit in the report.
type Column struct{ Name, Label, Unit string }

// Column heads a column that holds the metric.
func (m Metric) Column() Column { return Column{m.Name, m.Label, m.Unit} }

// Cell is a number or text.
type Cell struct {
	number float64
	text   string
	isText bool
}

// Num makes a cell of a number. NaN is empty.
func Num[T ~int | ~float64](value T) Cell { return Cell{number: float64(value)} }

// Nums makes a cell of each number.
func Nums(values ...float64) []Cell {
	cells := make([]Cell, len(values))
	for i, value := range values {
		cells[i] = Num(value)
	}
	return cells
}

// Words makes a cell of text, which no spreadsheet will take for a formula.
func Words(text string) Cell { return Cell{text: text, isText: true} }

// Table is a table of a result.
type Table struct {
	columns []Column
	rows    [][]Cell
}

// Row adds a row, with a cell for each column.
func (t *Table) Row(cells ...Cell) {
	if len(cells) != len(t.columns) {
		panic(fmt.Sprintf("a row of %d cells under %d columns", len(cells), len(t.columns)))
	}
	t.rows = append(t.rows, cells)
}

func (t *Table) writeCSV(w io.Writer) error {
	names := make([]string, len(t.columns))
	for i, c := range t.columns {
		names[i] = c.Name
	}
	csv, cells := table.NewWriter(w, names...), make([]table.Cell, len(names))
	for _, row := range t.rows {
		for i, c := range row {
			if cells[i] = table.Number(tidy(c.number)); c.isText {
				cells[i] = table.Text(c.text)
			}
		}
		csv.Row(cells...)
	}
	return csv.Flush()
}

func (t *Table) block(name, caption string) report.Block {
	shown := report.Table{Caption: caption}
	for _, c := range t.columns[:min(len(t.columns), shownColumns)] {
		shown.Columns = append(shown.Columns, report.Column{Label: c.Label, Unit: c.Unit})
	}
	for _, row := range t.rows[:min(len(t.rows), shownRows)] {
		texts := make([]string, len(shown.Columns))
		for i, c := range row[:len(texts)] {
			if texts[i] = Show(c.number); c.isText {
				texts[i], shown.Columns[i].IsText = c.text, true
			}
		}
		shown.Rows = append(shown.Rows, texts)
	}
	if len(t.rows) > shownRows || len(t.columns) > shownColumns {
		shown.Caption += fmt.Sprintf(" (in part; %s.csv has it all)", name)
	}
	if len(t.rows) <= foldedRows {
		return shown
	}
	return report.Details{Summary: fmt.Sprintf("%s: %d rows", caption, len(t.rows)), Blocks: []report.Block{shown}}
}

// tidy drops the digits that only rounding put there.
func tidy(value float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 12, 64), 64) // it reads whatever it wrote
	return rounded
}

// Show writes a number for people: whole if it is, or else to at most four significant digits.
func Show(value float64) string {
	switch size := math.Abs(value); {
	case math.IsNaN(value) || math.IsInf(value, 0):
		return "–"
	case size >= 1e9 || size != 0 && size < 1e-4:
		return strconv.FormatFloat(value, 'e', 2, 64)
	case value == math.Trunc(value):
		return strconv.FormatFloat(value+0, 'f', 0, 64)
	default:
		decimals := min(max(3-int(math.Floor(math.Log10(size))), 0), 5)
		return strconv.FormatFloat(math.Round(value*math.Pow10(decimals))/math.Pow10(decimals), 'f', -1, 64)
	}
}
