package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/ambula-rehab/ambula/internal/format/input"
)

// Options holds what is known of a table beforehand. The zero Options finds all by itself.
type Options struct {
	// Decimal is "." or ",", for numbers such as 1,250 that do not show which is meant.
	Decimal string
	// Sheet names a workbook's sheet, or gives its number from 1.
	Sheet string
	// Separator is the one that a vendor's layout is known to have.
	Separator string
	// MayLackNames accepts a table that starts with values. Its columns have no Name.
	MayLackNames bool
}

// Rows gives the rows of a file that are not blank, before any is taken for a
// header. It serves layouts that only their own reader understands.
type Rows struct {
	source   rowSource
	options  Options
	line     int
	warnings []string
}

// NewRows starts to read delimited text or an xlsx workbook.
func NewRows(f *input.File, o Options) (*Rows, error) {
	if !slices.Contains([]string{"", ".", ","}, o.Decimal) {
		return nil, fmt.Errorf("%q is not a decimal mark; use . or ,", o.Decimal)
	}
	r := &Rows{options: o}
	var err error
	switch head := f.Head(); {
	case bytes.HasPrefix(head, []byte("PK\x03\x04")):
		r.source, r.warnings, err = workbookRows(f, o.Sheet)
	case bytes.HasPrefix(head, []byte("\xD0\xCF\x11\xE0")):
		err = errors.New("this is an old .xls workbook, or one with a password; save the table as CSV or plain .xlsx")
	default:
		r.source, err = delimitedRows(f, o.Separator)
	}
	return r, err
}

// Next returns the trimmed cells of the next row up to the last that is
// filled, or io.EOF. They are valid until the next call.
func (r *Rows) Next() ([]string, error) {
	next, err := r.source()
	r.line = next.line
	return next.cells[:filledWidth(next.cells)], err
}

// Line is the line of the row that Next returned, from 1.
func (r *Rows) Line() int { return r.line }

// Table reads all the rows that are left as data, under the given columns.
func (r *Rows) Table(columns []Column) (*Reader, error) {
	t, err := r.sample()
	if err != nil {
		return nil, err
	}
	for i := range columns {
		columns[i].Index = i
	}
	t.columns = columns
	t.judgeColumns(r.options.Decimal)
	return t, nil
}

// sample returns a Reader that has read ahead, and has no columns yet.
func (r *Rows) sample() (*Reader, error) {
	t := &Reader{source: r.source, warnings: r.warnings}
	for size := 0; len(t.ahead) < sampleRows && size < sampleBytes; {
		next, err := r.source()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		next.cells = slices.Clone(next.cells)
		t.ahead = append(t.ahead, next)
		for _, cell := range next.cells {
			size += len(cell) + 1
		}
	}
	return t, nil
}

// ParseNumber reads a cell that has a decimal point or comma and no thousands
// separators, as programs write them. A missing value is NaN.
func ParseNumber(cell string) (float64, bool) {
	if value, ok := parseDecimal(cell); ok {
		return value, true
	}
	value, err := parseNumber(cell, decimalMarks{comma: true})
	return value, err == nil
}
