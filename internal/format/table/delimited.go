package table

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/text"
)

// maxBlankLines is above the length of a spreadsheet, which may be saved whole.
const maxBlankLines = 2_000_000

// separators are in order of preference. A space stands for any run of spaces.
var separators = []string{"\t", ";", ",", "|", " "}

var excelSeparatorLine = regexp.MustCompile(`(?i)^"?sep=(.)"?[,;\s]*$`)

// delimited cuts text into rows. encoding/csv does not serve here: it has no
// bound on a row, no runs of spaces, and no spaces around quotes.
type delimited struct {
	input     *bufio.Reader
	ahead     []string
	line      int
	separator string
	cells     []string
}

// delimitedRows finds the separator if none is given.
func delimitedRows(r io.Reader, separator string) (rowSource, error) {
	d := &delimited{input: bufio.NewReaderSize(text.NewReader(r), MaxRowBytes)}
	var sample []string
	for size := 0; len(sample) < sampleRows && size < sampleBytes; {
		line, err := d.readLine()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		sample, size = append(sample, line), size+len(line)
	}
	if len(sample) == 0 {
		return nil, ErrEmpty
	}
	if stated := excelSeparatorLine.FindStringSubmatch(sample[0]); stated != nil {
		d.separator, d.ahead, d.line = stated[1], sample[1:], 1
	} else if d.separator, d.ahead, d.line = separator, sample, 0; separator == "" {
		d.separator = findSeparator(sample)
	}
	return d.next, nil
}

// readLine keeps the line's end.
func (d *delimited) readLine() (string, error) {
	d.line++
	if len(d.ahead) > 0 {
		line := d.ahead[0]
		d.ahead = d.ahead[1:]
		return line, nil
	}
	line, err := d.input.ReadSlice('\n')
	switch {
	case errors.Is(err, bufio.ErrBufferFull):
		return "", fmt.Errorf("line %d is longer than %d MiB; save the table with one row on each line", d.line, MaxRowBytes>>20)
	case err == nil, errors.Is(err, io.EOF) && len(line) > 0:
		return string(line), nil
	}
	return "", explain(err)
}

func (d *delimited) next() (row, error) {
	for range maxBlankLines {
		line, err := d.readLine()
		if err != nil {
			return row{}, err
		}
		next := row{line: d.line}
		var isQuoteOpen bool
		d.cells, isQuoteOpen = split(d.cells[:0], line, d.separator)
		if isQuoteOpen && strings.HasSuffix(line, "\n") && !strings.HasPrefix(line, "# ") {
			if line, err = d.finishQuote(line); err != nil {
				return row{}, err
			}
		} else if isQuoteOpen && !strings.HasSuffix(line, "\n") {
			d.cells = d.cells[:len(d.cells)-1] // the file was cut within this cell
		}
		if len(d.cells) > MaxColumns {
			return row{}, fmt.Errorf("line %d has more than %d columns; put each sample on a row of its own", next.line, MaxColumns)
		}
		if filledWidth(d.cells) > 0 {
			next.cells, next.isOpen = d.cells, !strings.HasSuffix(line, "\n")
			return next, nil
		}
	}
	return row{}, fmt.Errorf("line %d ends %d blank lines; remove them", d.line, maxBlankLines)
}

// finishQuote reads on through a quoted cell that has line ends in it.
func (d *delimited) finishQuote(line string) (string, error) {
	const maxLines = 100
	start := d.line
	for d.line-start < maxLines && len(line) < MaxRowBytes {
		more, err := d.readLine()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return "", err
		}
		line += more
		var isQuoteOpen bool
		if d.cells, isQuoteOpen = split(d.cells[:0], line, d.separator); !isQuoteOpen {
			return line, nil
		}
	}
	return "", fmt.Errorf("line %d opens a quote that is not closed within %d lines; close it or remove it", start, maxLines)
}

// split appends the cells of a line, and stops one past MaxColumns.
func split(cells []string, line, separator string) (_ []string, isQuoteOpen bool) {
	if separator == " " || separator == "\n" {
		line = strings.TrimSpace(line)
	}
	for hasMore := true; hasMore && len(cells) <= MaxColumns; {
		for len(line) > 0 && line[0] == ' ' {
			line = line[1:]
		}
		var quoted, rest string
		if strings.HasPrefix(line, `"`) {
			if quoted, line, isQuoteOpen = unquote(line[1:]); isQuoteOpen {
				return append(cells, quoted), true
			}
		}
		rest, line, hasMore = strings.Cut(line, separator)
		cells = append(cells, strings.TrimSpace(quoted+rest))
	}
	return cells, false
}

// unquote reads to the closing quote. Two quotes stand for one.
func unquote(s string) (cell, rest string, isOpen bool) {
	for i := 0; i < len(s); i++ {
		if s[i] != '"' {
			continue
		}
		if !strings.HasPrefix(s[i+1:], `"`) {
			return strings.ReplaceAll(s[:i], `""`, `"`), s[i+1:], false
		}
		i++
	}
	return s, "", true
}

// findSeparator takes the one that gives the most rows of one width and the
// most cells that are values. For a single column it returns the line end.
func findSeparator(sample []string) string {
	best, bestScore := "\n", 0.0
	var cells []string
	for _, separator := range separators {
		rowsOfWidth := map[int]int{}
		var rows, regular, width, namesWidth, namesRows int
		var valueShare float64
		for _, line := range sample {
			if cells, _ = split(cells[:0], line, separator); filledWidth(cells) == 0 {
				continue
			}
			values := 0
			for _, cell := range cells {
				if isValue(cell) {
					values++
				}
			}
			if rows++; values == 0 {
				namesWidth, namesRows = len(cells), namesRows+1
			}
			if len(cells) < 2 {
				continue
			}
			valueShare += float64(values) / float64(len(cells))
			if rowsOfWidth[len(cells)]++; rowsOfWidth[len(cells)] > regular {
				regular, width = rowsOfWidth[len(cells)], len(cells)
			}
		}
		// One name above halves: "812,5" is a number, and "2026-03-01 09:30:00" a time.
		isOneColumn := namesWidth == 1 && width == 2 && namesRows == 1 && (separator == "," || separator == " ") ||
			separator == " " && valueShare*2 <= float64(regular) ||
			rows > 4 && regular*5 < rows
		if score := float64(regular) + valueShare; score > bestScore && !isOneColumn {
			best, bestScore = separator, score
		}
	}
	return best
}
