// Package table reads tables as people save them, a row at a time, and writes CSV.
//
// There are two layers. A source of rows knows a container: delimited.go gives
// the rows of a text file. A Reader knows only rows: it finds the header among
// them, and gives each cell as text, as a number or as a time.
//
// Errors and warnings name the line and the column. The caller adds the file.
package table

import (
	"errors"
	"fmt"
	"io"
	"slices"
)

// Limits of a table. Bytes are counted after gzip is undone.
const (
	MaxBytes    = 8 << 30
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
var ErrEmpty = errors.New("the file is empty; save or export it again")

// row has trimmed cells, of which one at least is filled.
type row struct {
	line  int
	cells []string
	// isOpen is set when the file ends within the row, with no line end.
	isOpen bool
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

	shortRows, firstShortLine, cutLine int
}

// NewReader reads delimited text, gzipped or not, as far as its first data row.
func NewReader(r io.Reader) (*Reader, error) {
	source, err := delimitedRows(r)
	if err != nil {
		return nil, err
	}
	return readHeader(source)
}

func readHeader(source rowSource) (*Reader, error) {
	r := &Reader{source: source}
	for size := 0; len(r.ahead) < sampleRows && size < sampleBytes; {
		next, err := source()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		next.cells = slices.Clone(next.cells)
		r.ahead = append(r.ahead, next)
		for _, cell := range next.cells {
			size += len(cell) + 1
		}
	}
	if len(r.ahead) == 0 {
		return nil, ErrEmpty
	}
	at, err := findHeader(r.ahead)
	if err != nil {
		return nil, err
	}
	r.header = r.ahead[at].cells
	r.columns, r.ahead = describeColumns(r.ahead, at)
	r.marks = findDecimalMarks(r.ahead, len(r.columns))
	return r, nil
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
	var warnings []string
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
	return fmt.Errorf("line %d, column %s: %q %w", r.row.line, c, shorten(r.Text(c)), problem)
}

// filledWidth counts cells up to the last that is filled.
func filledWidth(cells []string) int {
	n := len(cells)
	for n > 0 && cells[n-1] == "" {
		n--
	}
	return n
}
