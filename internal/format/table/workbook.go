package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// A workbook is held in memory: as the file, and unzipped.
const (
	maxWorkbookBytes = 128 << 20
	maxUnzippedBytes = 1 << 30
)

// shownAsTime matches what a date or time format makes of a number.
var shownAsTime = regexp.MustCompile(`(?i)\d:\d\d|^\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}$|\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*(?:[- ]\d|$)`)

// workbookRows reads the named sheet, or else the first visible one with rows of numbers.
func workbookRows(f *input.File, sheet string) (_ rowSource, warnings []string, err error) {
	content, err := f.All(maxWorkbookBytes)
	if err != nil {
		return nil, nil, err
	}
	// Equal limits keep excelize from making temporary files, so there is nothing to close.
	book, err := guarded(func() (*excelize.File, error) {
		return excelize.OpenReader(bytes.NewReader(content), excelize.Options{UnzipSizeLimit: maxUnzippedBytes, UnzipXMLSizeLimit: maxUnzippedBytes})
	})
	if err != nil {
		return nil, nil, err
	}
	names := book.GetSheetList()
	if len(names) == 0 {
		return nil, nil, errors.New("this is an archive, not an xlsx workbook; unpack it, or save the table as CSV")
	}
	listed := signal.Shorten(strings.Join(names, ", "))
	at := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, sheet) })
	if number, err := strconv.Atoi(sheet); at < 0 && err == nil && number >= 1 && number <= len(names) {
		at = number - 1
	}
	if at < 0 && sheet != "" {
		return nil, nil, fmt.Errorf("no sheet %q among %s; use one of these names", signal.Shorten(sheet), listed)
	} else if at < 0 {
		at = max(0, slices.IndexFunc(names, func(name string) bool { return hasNumbers(book, name) }))
		if len(names) > 1 {
			warnings = []string{fmt.Sprintf("sheet %q was read, of %s; choose another with --sheet", signal.Shorten(names[at]), listed)}
		}
	}
	source, err := guarded(func() (rowSource, error) { return sheetRows(book, names[at]) })
	return source, warnings, err
}

// guarded words the library's errors, and turns its panics on a damaged file into one.
func guarded[T any](read func() (T, error)) (result T, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
		if err != nil && !errors.Is(err, io.EOF) {
			err = fmt.Errorf("this workbook or archive cannot be read (%w); save the table as CSV", err)
		}
	}()
	return read()
}

func hasNumbers(book *excelize.File, sheet string) bool {
	const rowsWanted = 10
	source, err := guarded(func() (rowSource, error) { return sheetRows(book, sheet) })
	found := 0
	for n := 0; err == nil && n < sampleRows && found < rowsWanted; n++ {
		var next row
		if next, err = source(); slices.ContainsFunc(next.cells, isValue) {
			found++
		}
	}
	return found == rowsWanted
}

// sheetRows gives numbers as they are stored, since a cell's format may hide
// decimals. Only the format tells a date from a number, so the first rows are
// also read as they are shown.
func sheetRows(book *excelize.File, sheet string) (rowSource, error) {
	stored, err := book.Rows(sheet)
	if err != nil {
		return nil, err
	}
	shown, err := book.Rows(sheet)
	if err != nil {
		return nil, err
	}
	var line int
	var isTime []bool
	next := func() (row, error) {
		for ; line < maxBlankLines && stored.Next(); line++ {
			cells, err := stored.Columns(excelize.Options{RawCellValue: true})
			if err == nil && line < sampleRows && shown.Next() {
				isTime, err = findTimes(isTime, shown)
			}
			if err != nil {
				return row{}, err
			}
			for i, cell := range cells {
				cells[i] = storedCell(strings.TrimSpace(cell), i < len(isTime) && isTime[i])
			}
			if filledWidth(cells) > 0 {
				line++
				return row{line: line, cells: cells, isSparse: true}, nil
			}
		}
		if err := stored.Error(); err != nil {
			return row{}, err
		}
		return row{}, io.EOF
	}
	return func() (row, error) { return guarded(next) }, nil
}

// findTimes judges each column by its latest filled cell.
func findTimes(isTime []bool, shown *excelize.Rows) ([]bool, error) {
	cells, err := shown.Columns()
	for i, cell := range cells {
		if i == len(isTime) {
			isTime = append(isTime, false)
		}
		if cell != "" {
			isTime[i] = shownAsTime.MatchString(cell)
		}
	}
	return isTime, err
}

func storedCell(cell string, isTime bool) string {
	const maxDays = 100_000
	value, ok := parseDecimal(cell)
	switch {
	case ok && isTime && value >= 0 && value < maxDays:
		// A count of days since 1900 resolves about a microsecond.
		at := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC).Add(time.Duration(math.Round(value*secondsPerDay*1e5)) * 10 * time.Microsecond)
		if value < 2 {
			return at.Format("15:04:05.00000")
		}
		return at.Format("2006-01-02 15:04:05.00000")
	case ok && len(cell) > 4 && cell[len(cell)-4] == '.':
		return cell + "0" // 1.250 could be read as thousands
	}
	return cell
}
