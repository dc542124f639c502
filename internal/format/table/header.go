package table

import (
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/signal"
)

var commentMarks = []string{"#", "//", "%", "```"}

// cutCommentMark returns a cell without the mark that starts a comment.
func cutCommentMark(cell string) (string, bool) {
	for _, mark := range commentMarks {
		if rest, ok := strings.CutPrefix(cell, mark); ok {
			return rest, true
		}
	}
	return cell, false
}

// isComment tells a remark from a row that starts with "#N/A" or "#12".
func isComment(cells []string, width int) bool {
	rest, isMarked := cutCommentMark(cells[0])
	return isMarked && (strings.HasPrefix(rest, " ") || filledWidth(cells) < width && len(cells) != width || cells[0] == "```")
}

// valueColumns marks the columns that hold numbers or times, judged by the
// later half of the sample, which is below any titles.
func valueColumns(sample []row) (isValues []bool, count, width int) {
	var lead []int
	for _, r := range sample[len(sample)/2:] {
		if _, isMarked := cutCommentMark(r.cells[0]); isMarked {
			continue
		}
		for i, cell := range r.cells[:filledWidth(r.cells)] {
			if i == len(lead) {
				lead = append(lead, 0)
			}
			if isValue(cell) {
				lead[i] += 3 // a short table has its titles in the later half too
			} else if !isMissing(cell) {
				lead[i]--
			}
		}
	}
	for _, n := range lead {
		isValues = append(isValues, n > 0)
		if n > 0 {
			count++
		}
	}
	return isValues, count, len(lead)
}

// tally counts what a row has in the columns of values.
func tally(cells []string, isValues []bool) (values, words int) {
	for i, cell := range cells[:min(len(cells), len(isValues))] {
		switch {
		case !isValues[i], isMissing(cell):
		case isValue(cell):
			values++
		default:
			words++
		}
	}
	return values, words
}

// findData returns the first row of values, or -1. A narrow row does not count
// when wider names follow it: it belongs to the details above the table.
func findData(sample []row, isValues []bool, count, width int) int {
	first := -1
	for i, r := range sample {
		values, words := tally(r.cells, isValues)
		_, isMarked := cutCommentMark(r.cells[0])
		switch isData := words == 0 && values*2 > count; {
		case isData && filledWidth(r.cells) >= width && first < 0:
			return i
		case isData && filledWidth(r.cells) >= width:
			return first
		case isData && first < 0:
			first = i
		case words == count && !isMarked && !slices.ContainsFunc(sample[:i], func(above row) bool { return filledWidth(above.cells) >= width }):
			first = -1
		}
	}
	return first
}

// findHeader returns the row of column names: the one nearest to the data that
// has words above its values. With none, it returns the first row of data.
func findHeader(sample []row) (_ int, hasNames bool) {
	isValues, count, width := valueColumns(sample)
	firstData := findData(sample, isValues, count, width)
	if firstData == 0 {
		return 0, false
	}
	if firstData > 0 {
		sample = sample[:firstData]
	}
	// Among text, a row of data looks like a row of names: take the first.
	if count*2 <= width {
		return widestRow(sample), true
	}
	at, unmarkedWords := -1, 0
	for i, r := range sample {
		values, words := tally(r.cells, isValues)
		_, isMarked := cutCommentMark(r.cells[0])
		if words <= values || words*2 <= count || isMarked && words <= unmarkedWords || at >= 0 && isUnitsRow(r.cells) {
			continue
		}
		if at = i; !isMarked {
			unmarkedWords = words
		}
	}
	if at < 0 {
		return widestRow(sample), true
	}
	return at, true
}

// widestRow returns the first row of the greatest width, comments last.
func widestRow(sample []row) int {
	at, best := 0, 0
	for i, r := range sample {
		width := filledWidth(r.cells)
		if _, isMarked := cutCommentMark(r.cells[0]); !isMarked {
			width += MaxColumns
		}
		if width > best {
			at, best = i, width
		}
	}
	return at
}

func isBracketed(cell string) bool {
	return len(cell) > 1 && strings.ContainsAny(cell[:1], "([") && strings.ContainsAny(cell[len(cell)-1:], ")]")
}

func isUnitsRow(cells []string) bool {
	var units, others int
	for _, cell := range cells {
		_, isKnown := signal.ParseUnit(cell)
		switch {
		case isValue(cell):
			return false
		case isKnown, isBracketed(cell):
			units++
		case !isMissing(cell):
			others++
		}
	}
	first, _ := signal.ParseUnit(cells[0])
	_, startsWithTime := first.InSeconds()
	return units > others || startsWithTime
}

// describeColumns reads the header and the rows around it, and returns the data rows.
func describeColumns(sample []row, at int) ([]Column, []row) {
	names, data := slices.Clone(sample[at].cells), sample[at+1:]
	if rest, _ := cutCommentMark(names[0]); rest != "" {
		names[0] = strings.TrimSpace(rest)
	} else if len(names) > 1 && len(data) > 0 && len(data[0].cells) == len(names)-1 {
		names = names[1:] // "# time heel", between spaces
	}
	if at > 0 {
		addGroups(names, sample[at-1].cells)
	}
	columns := make([]Column, len(names))
	for i, name := range names {
		columns[i] = NewColumn(i, name)
	}
	if len(data) > 0 && isUnitsRow(data[0].cells) {
		for i, cell := range data[0].cells[:min(len(columns), len(data[0].cells))] {
			if !isMissing(cell) {
				columns[i].Unit, _ = signal.ParseUnit(cell)
			}
		}
		data = data[1:]
	}
	return columns, data
}

// addGroups tells equal names apart by the row above, such as "Left" and
// "Right". A merged cell is saved in the first of its columns.
func addGroups(names, groups []string) {
	uses := map[string]int{}
	for _, name := range names {
		uses[name]++
	}
	group := ""
	for i, name := range names {
		if i < len(groups) && groups[i] != "" {
			group = groups[i]
		}
		if name != "" && group != "" && uses[name] > 1 && filledWidth(groups) > 1 {
			names[i] = signal.Shorten(group) + " " + name
		}
	}
}
