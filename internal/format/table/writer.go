package table

import (
	"encoding/csv"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"
)

// Cell is text or a number, ready to be written. The zero Cell is empty.
type Cell struct{ content string }

// Text makes a cell that a spreadsheet shows as text. Whatever could start a
// formula gets an apostrophe in front. That holds after a semicolon, tab or
// line end too, where a spreadsheet in another locale may start a new cell.
func Text(s string) Cell {
	var safe strings.Builder
	atStart := true
	for _, r := range s {
		if atStart && strings.ContainsRune("=+-@＝＋－＠", r) {
			safe.WriteByte('\'')
		}
		safe.WriteRune(r)
		atStart = strings.ContainsRune(";\t\r\n", r) || atStart && (r == '"' || r == ' ' || !unicode.IsPrint(r))
	}
	return Cell{safe.String()}
}

// Number makes a cell that reads back as the same number. NaN and infinities are empty.
func Number(value float64) Cell { return Fixed(value, -1) }

// Fixed is Number, rounded to so many decimals.
func Fixed(value float64, decimals int) Cell {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return Cell{}
	}
	return Cell{strconv.FormatFloat(value, 'f', decimals, 64)}
}

// Writer writes CSV in UTF-8, with commas and decimal points.
type Writer struct {
	csv    *csv.Writer
	record []string
}

// NewWriter starts a table with its column names. End it with Flush.
func NewWriter(w io.Writer, names ...string) *Writer {
	writer := &Writer{csv: csv.NewWriter(w)}
	header := make([]Cell, len(names))
	for i, name := range names {
		header[i] = Text(name)
	}
	writer.Row(header...)
	return writer
}

// Row adds a row. A failure to write is kept for Flush.
func (w *Writer) Row(cells ...Cell) {
	w.record = w.record[:0]
	for _, cell := range cells {
		w.record = append(w.record, cell.content)
	}
	_ = w.csv.Write(w.record) // csv.Writer.Error reports it
}

// Flush writes what is buffered, and returns the first error of the table.
func (w *Writer) Flush() error {
	w.csv.Flush()
	return w.csv.Error()
}
