package lines

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/gait"
)

// line is one line, taken apart. A header has names and no values.
type line struct {
	// tag is a word before the values, such as "L" or "$FSR".
	tag    string
	names  []string
	values []float64
}

var (
	// A pair is name=value or name:value, as for Arduino's plotter, or as in flat JSON.
	pair    = regexp.MustCompile(`^[\s,;|]*"?([\pL_][^=:,;|"\t]*?)"?\s*[=:]\s*([^\s,;|=:]+)(?:[\s,;|]|$)`)
	sideTag = regexp.MustCompile(`^(?i)(l|r|left|right)\s*[\s,;|:]`)
)

func sideOf(tag string) gait.Side {
	switch strings.ToLower(tag) {
	case "l", "left":
		return gait.Left
	case "r", "right":
		return gait.Right
	default:
		return gait.Unstated
	}
}

func parseLine(text string) (line, bool) {
	if !utf8.ValidString(text) || strings.ContainsFunc(text, func(r rune) bool { return r != '\t' && !unicode.IsPrint(r) }) {
		return line{}, false
	}
	text = strings.Trim(text, " ")
	for _, brackets := range []string{"{}", "[]", "()", "<>"} {
		if len(text) > 2 && text[0] == brackets[0] && text[len(text)-1] == brackets[1] {
			text = text[1 : len(text)-1]
		}
	}
	if tag := sideTag.FindStringSubmatch(text); tag != nil {
		// "left heel=3" names a channel, while "L heel=3 toe=4" names the line's foot.
		rest := text[len(tag[0]):]
		if l, ok := parsePairs(rest); ok && !strings.Contains(strings.Join(l.names, ""), " ") {
			l.tag = tag[1]
			return l, true
		}
		if l, ok := parseCells(rest); ok && l.values != nil && l.tag == "" {
			l.tag = tag[1]
			return l, true
		}
	}
	if l, ok := parsePairs(text); ok {
		return l, true
	}
	return parseCells(text)
}

func parsePairs(text string) (l line, ok bool) {
	for strings.Trim(text, " \t,;|") != "" {
		parts := pair.FindStringSubmatch(text)
		if parts == nil || len(l.names) == MaxChannels {
			return line{}, false
		}
		name, cell := strings.TrimSpace(parts[1]), strings.Trim(parts[2], `"`)
		text = text[len(parts[0]):]
		value, isNumber := table.ParseNumber(cell)
		switch {
		case !isNumber && l.tag == "" && sideOf(cell) != gait.Unstated:
			l.tag = cell
		case !isNumber, slices.Contains(l.names, name): // two lines that ran together
			return line{}, false
		default:
			l.names, l.values = append(l.names, name), append(l.values, value)
		}
	}
	return l, l.names != nil
}

func parseCells(text string) (l line, ok bool) {
	cells := split(text)
	if len(cells) == 0 || len(cells) > MaxChannels {
		return line{}, false
	}
	var words int
	for i, cell := range cells {
		if value, isNumber := table.ParseNumber(cell); isNumber {
			l.values = append(l.values, value)
		} else if words++; i == 0 {
			l.tag = cell
		}
	}
	switch {
	case words == len(cells):
		cells[0] = strings.TrimLeft(cells[0], "#/ ")
		return line{names: slices.DeleteFunc(cells, func(name string) bool { return name == "" })}, true
	case words == 0, words == 1 && l.tag != "" && !strings.ContainsAny(l.tag, "0123456789#"):
		return l, true
	default:
		return line{}, false
	}
}

// split takes the first separator that the line has. Beside any other but the
// space, a comma is a decimal comma.
func split(text string) []string {
	for _, separator := range []string{";", "|", "\t", ","} {
		if trimmed := strings.TrimSuffix(text, separator); strings.Contains(trimmed, separator) {
			cells := strings.Split(trimmed, separator)
			for i, cell := range cells {
				cells[i] = strings.Trim(cell, " \t\",")
			}
			return cells
		} else if trimmed != text {
			text = trimmed // a mark at the line's end
		}
	}
	return strings.Fields(text)
}
