// Package lines reads the text that a home-made sensor prints on a serial port:
// numbers with any separator, under a header or not, or name=value pairs.
//
// A port is opened in mid-line, and carries boot messages and noise. So the
// layout is learnt from the lines that agree, and then held: a line that does
// not fit it is garbage, never a sample with its channels shifted.
//
// A Parser is pure, and not safe for concurrent use.
package lines

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/gait"
)

// Limits of a line.
const (
	MaxLineBytes = 4096
	MaxChannels  = 256
)

const (
	// The layout is what most of this many lines in a row share.
	linesToLearn = 8
	maxHeaders   = 16
)

// Row is one sample. A value that its line lacks is NaN.
type Row struct {
	// Side is the foot that the line names, if any.
	Side   gait.Side
	Values []float64
}

// Parser turns a port's bytes into rows. The zero Parser is ready for use.
type Parser struct {
	pending []byte
	// isWhole tells that pending began at the start of a line.
	isWhole bool
	isLong  bool

	headers [][]string
	recent  []line
	layout  *line

	garbage     int
	lastGarbage string
}

// Feed takes the next bytes, and returns the rows that they complete. The
// lines that teach the layout give none, but for the last.
func (p *Parser) Feed(data []byte) []Row {
	var rows []Row
	for _, b := range data {
		switch {
		case b == '\n' || b == '\r':
			if row, ok := p.endLine(); ok {
				rows = append(rows, row)
			}
			p.pending, p.isWhole, p.isLong = p.pending[:0], true, false
		case len(p.pending) < MaxLineBytes:
			p.pending = append(p.pending, b)
		default:
			p.isLong = true
		}
	}
	return rows
}

// Resume is for a port that was opened again: it keeps the layout, and distrusts the next line.
func (p *Parser) Resume() { p.pending, p.isWhole, p.isLong = nil, false, false }

// Labels has a name for each value of a row, empty if the sensor gives none.
// It is nil until the first row.
func (p *Parser) Labels() []string {
	if p.layout == nil {
		return nil
	}
	return p.layout.names
}

// Garbage counts the lines that were skipped, and quotes the last.
func (p *Parser) Garbage() (count int, last string) { return p.garbage, p.lastGarbage }

func (p *Parser) endLine() (Row, bool) {
	text := strings.TrimPrefix(string(p.pending), "\uFEFF")
	if strings.TrimSpace(text) == "" {
		return Row{}, false
	}
	l, ok := parseLine(text)
	switch ok = ok && !p.isLong; {
	case ok && l.values == nil && p.layout == nil:
		// A board restarts when its port is opened, so a first line may well be the header.
		p.headers = append(p.headers[max(0, len(p.headers)-maxHeaders+1):], l.names)
		return Row{}, false
	case !p.isWhole, ok && l.values == nil && slices.Equal(l.names, p.layout.names):
		return Row{}, false
	case ok && p.layout == nil:
		if p.learn(l); p.layout == nil {
			return Row{}, false
		}
	}
	if ok {
		if row, fits := p.fit(l); fits {
			return row, true
		}
	}
	p.garbage, p.lastGarbage = p.garbage+1, fmt.Sprintf("%.40q", text)
	return Row{}, false
}

// isLike reports whether two lines have one form, whichever foot each names.
func (l line) isLike(other line) bool {
	return len(l.values) == len(other.values) && slices.Equal(l.names, other.names) && l.hasTagLike(other)
}

func (l line) hasTagLike(other line) bool {
	return l.tag == other.tag || sideOf(l.tag) != gait.Unstated && sideOf(other.tag) != gait.Unstated
}

func (p *Parser) learn(l line) {
	if p.recent = append(p.recent[max(0, len(p.recent)-linesToLearn+1):], l); len(p.recent) < linesToLearn {
		return
	}
	// Named lines may take turns, as when each foot has its own.
	least := linesToLearn/2 + 1
	if l.names != nil {
		least = linesToLearn / 4
	}
	layout, agreeing := line{tag: l.tag, values: l.values}, 0
	for _, r := range p.recent {
		likes := len(slices.DeleteFunc(slices.Clone(p.recent), func(other line) bool { return !r.isLike(other) }))
		if likes < least || !r.hasTagLike(l) || (r.names == nil) != (l.names == nil) || l.names == nil && !r.isLike(l) {
			continue
		}
		agreeing++
		for _, name := range r.names {
			if !slices.Contains(layout.names, name) {
				layout.names = append(layout.names, name)
			}
		}
	}
	if agreeing <= linesToLearn/2 {
		return
	}
	if l.names == nil {
		layout.names = p.headerFor(l)
	} else {
		layout.values = nil
	}
	p.layout, p.recent, p.headers = &layout, nil, nil
}

// headerFor returns the last line of words that has a name for each value.
func (p *Parser) headerFor(l line) []string {
	for _, names := range slices.Backward(p.headers) {
		if l.tag != "" && len(names) == len(l.values)+1 {
			return names[1:]
		} else if len(names) == len(l.values) {
			return names
		}
	}
	return make([]string, len(l.values))
}

func (p *Parser) fit(l line) (Row, bool) {
	row := Row{Side: sideOf(l.tag), Values: l.values}
	if l.values == nil || !l.hasTagLike(*p.layout) {
		return row, false
	}
	if p.layout.values != nil {
		return row, l.names == nil && len(l.values) == len(p.layout.values)
	}
	row.Values = slices.Repeat([]float64{math.NaN()}, len(p.layout.names))
	for i, name := range l.names {
		at := slices.Index(p.layout.names, name)
		if at < 0 {
			return row, false
		}
		row.Values[at] = l.values[i]
	}
	return row, l.names != nil
}
