// Package table reads tables as people save them, a row at a time, and writes CSV.
//
// There are two layers. A source of rows knows a container: delimited.go and
// workbook.go give those of text and of xlsx.
// A Reader knows only rows: it finds the header among
// them, and gives each cell as text, as a number or as a time.
//
// Errors and warnings name the line and the column. The caller adds the file.
package table

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// Limits of a table. Bytes are counted after gzip is undone.
const (
	MaxBytes    = input.MaxBytes
	MaxRowBytes = 1 << 20
	MaxColumns  = 16384
)

// The layout of a table is found from its start: this many rows, or as many as
// fit in sampleBytes.
const (
	sampleRows  = 500
	sampleBytes = 2 << 20
)

// ErrEmpty reports a file with nothing in it.
var ErrEmpty = input.ErrEmpty

// row has trimmed cells, of which one at least is filled.
type row struct {
	line  int
	cells []string
	// isOpen is set when the file ends within the row, with no line end.
	isOpen bool
	// isSparse is set where empty cells at the end are not stored.
	isSparse bool
}

// rowSource returns the next row, or io.EOF. It may use the cells' slice again.
type rowSource func() (row, error)

// Reader steps through the data rows of a table. It is not safe for concurrent use.
type Reader struct {
	columns []Column
	header  []string
	marks   []decimalMarks

	source rowSource
	ahead  []row
	row    row
	err    error

	warnings                           []string
	shortRows, firstShortLine, cutLine int
}

// NewReader reads a table, gzipped or not, as far as its first data row.
func NewReader(r io.Reader) (*Reader, error) {
	f, err := input.New(r, MaxBytes)
	if err != nil {
		return nil, err
	}
	return Open(f, Options{})
}

// Open reads delimited text or an xlsx workbook as far as its first data row.
func Open(f *input.File, o Options) (*Reader, error) {
	rows, err := NewRows(f, o)
	if err != nil {
		return nil, err
	}
	r, err := rows.sample()
	if err != nil {
		return nil, err
	} else if len(r.ahead) == 0 {
		return nil, ErrEmpty
	}
	switch at, hasNames := findHeader(r.ahead); {
	case hasNames:
		r.header = r.ahead[at].cells
		r.columns, r.ahead = describeColumns(r.ahead, at)
	case o.MayLackNames:
		r.ahead = r.ahead[at:]
		_, _, width := valueColumns(r.ahead)
		for i := range width {
			r.columns = append(r.columns, Column{Index: i})
		}
	default:
		return nil, fmt.Errorf("line %d has values, with no column names above it; add a row of names", r.ahead[at].line)
	}
	r.judgeColumns(o.Decimal)
	return r, nil
}

// judgeColumns finds each column's decimal mark, and whether it holds words.
func (r *Reader) judgeColumns(decimal string) {
	r.marks = findDecimalMarks(r.ahead, len(r.columns))
	for i := range r.columns {
		if decimal != "" {
			r.marks[i] = decimalMarks{point: decimal == ".", comma: decimal == ",", isStated: true}
		}
		var numbers, words int
		for _, ahead := range r.ahead {
			if i >= len(ahead.cells) || isMissing(ahead.cells[i]) {
				continue
			}
			if cell := ahead.cells[i]; isValue(cell) && !strings.Contains(cell, ":") {
				numbers++
			} else if !isComment(ahead.cells, len(r.columns)) {
				words++
			}
		}
		r.columns[i].HasNumbers, r.columns[i].HasWords = numbers > words, words > 0 && words >= numbers
	}
}

// Columns lists the table's columns, in order.
func (r *Reader) Columns() []Column { return r.columns }

// Next moves to the next data row. When it returns false, see Err.
func (r *Reader) Next() bool {
	previous := len(r.row.cells)
	next, ok := r.take()
	if !ok {
		return false
	}
	r.row = next
	cells := next.cells
	switch {
	case slices.Equal(cells, r.header):
		r.err = fmt.Errorf("line %d repeats the header, as when two recordings are joined; save each in a file of its own", next.line)
	case filledWidth(cells) > len(r.columns):
		r.err = fmt.Errorf("line %d has %d cells under %d column names; name every column, and quote cells that hold the separator, such as decimal commas",
			next.line, filledWidth(cells), len(r.columns))
	case next.isSparse:
	case next.isOpen && previous > 0 && isCutNumber(cells[len(cells)-1]), len(cells) < min(previous, len(r.columns)) && r.isAtEnd():
		r.cutLine = next.line
		return false
	case len(cells) < min(filledWidth(r.header), len(r.columns)):
		if r.shortRows++; r.shortRows == 1 {
			r.firstShortLine = next.line
		}
	}
	return r.err == nil
}

// take returns the next row that is no comment.
func (r *Reader) take() (row, bool) {
	for r.err == nil {
		var next row
		if len(r.ahead) > 0 {
			next, r.ahead = r.ahead[0], r.ahead[1:]
		} else if next, r.err = r.source(); r.err != nil {
			break
		}
		if !isComment(next.cells, len(r.columns)) {
			return next, true
		}
	}
	return row{}, false
}

func (r *Reader) isAtEnd() bool {
	r.row.cells = slices.Clone(r.row.cells)
	next, ok := r.take()
	if ok {
		r.ahead = slices.Insert(r.ahead, 0, next)
	}
	return !ok
}

// Err returns what stopped Next, or nil at the end of the table.
func (r *Reader) Err() error {
	if errors.Is(r.err, io.EOF) {
		return nil
	}
	return r.err
}

// Line is the file's line on which the current row starts, from 1.
func (r *Reader) Line() int { return r.row.line }

// Text returns a cell of the current row, without quotes or spaces around it.
func (r *Reader) Text(c Column) string {
	if c.Index >= len(r.row.cells) {
		return ""
	}
	return r.row.cells[c.Index]
}

// Warnings tells what was left out or filled in, in the rows read so far.
func (r *Reader) Warnings() []string {
	warnings := slices.Clone(r.warnings)
	if r.shortRows > 0 {
		warnings = append(warnings, fmt.Sprintf("line %d has too few cells, so its last columns count as missing (rows like it: %d)", r.firstShortLine, r.shortRows))
	}
	if r.cutLine > 0 {
		warnings = append(warnings, fmt.Sprintf("line %d, the last, is not a whole row and was left out", r.cutLine))
	}
	return warnings
}

// CellError says where a cell of the current row is, what it holds, and then
// the problem, such as "is not a side; use left or right".
func (r *Reader) CellError(c Column, problem error) error {
	return fmt.Errorf("line %d, column %s: %q %w", r.row.line, c, signal.Shorten(r.Text(c)), problem)
}

// filledWidth counts cells up to the last that is filled.
func filledWidth(cells []string) int {
	n := len(cells)
	for n > 0 && cells[n-1] == "" {
		n--
	}
	return n
}
