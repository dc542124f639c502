// Package tablesignal makes a recording of a table: a channel of each column of
// numbers, a text of each column of words, and times from the time column.
//
// A table may have no time column, or several: then each serves the columns to
// its right. Functions here keep no state between calls.
package tablesignal

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// Options holds what a user says about the times of a table.
type Options struct {
	// Time names the time column, with its unit after a colon if it is to be stated.
	Time string
	// RateHz spaces the rows evenly, where the table has no times in a known unit.
	RateHz float64
}

// maxTextCells bounds the memory for words, which take 16 bytes a cell or more.
const maxTextCells = 50_000_000

// group is a time column, if any, and the columns that it serves.
type group struct {
	time    table.Column
	clock   *table.Clock
	timesS  []float64
	columns []*column

	untimed, firstUntimedLine int
}

type column struct {
	table.Column
	samples signal.Builder
	words   []string
}

func (c *column) hasKnownUnit() bool {
	_, isKnown := signal.ParseUnit(string(c.Unit))
	return isKnown
}

func (c *column) firstWord() string { return signal.Shorten(cmp.Or(c.words...)) }

type reading struct {
	table            *table.Reader
	groups           []*group
	words            map[string]string // each once, so that no row is kept alive
	cells, textCells int
}

// Read reads the rest of a table.
func Read(t *table.Reader, o Options) (*signal.Recording, error) {
	groups, err := findGroups(t, o.Time)
	if err != nil {
		return nil, err
	}
	r := reading{table: t, groups: groups, words: map[string]string{}}
	for t.Next() {
		for _, g := range groups {
			if err := r.addRow(g); err != nil {
				return nil, err
			}
		}
	}
	if err := t.Err(); err != nil {
		return nil, err
	}
	rec := &signal.Recording{Format: "table", Warnings: t.Warnings()}
	for _, g := range groups {
		if err := g.finish(rec, o.RateHz); err != nil {
			return nil, err
		}
	}
	switch {
	case r.cells == 0:
		return nil, errors.New("there are no rows of samples; export the recording again")
	case len(rec.Channels) == 0 && len(rec.Events) == 0:
		if at := slices.IndexFunc(groups[0].columns, (*column).hasKnownUnit); at >= 0 && groups[0].columns[at].HasWords {
			c := groups[0].columns[at]
			return nil, fmt.Errorf("column %s holds text such as %q; save it as plain numbers", c, c.firstWord())
		}
		return nil, fmt.Errorf("no column among %s holds samples; export the recording as a table with a column for each channel", table.List(t.Columns()))
	}
	return rec, nil
}

func findGroups(t *table.Reader, choice string) ([]*group, error) {
	times := t.Find(table.TimeKeys...)
	if choice != "" {
		c, err := t.Choose(choice)
		if err != nil {
			return nil, fmt.Errorf("--column time: %w", err)
		}
		times = []table.Column{c}
	} else if len(times) > 0 && times[0].Key == "t" && times[0].Unit != "" {
		if _, isTime := times[0].Unit.InSeconds(); !isTime { // a temperature
			times = nil
		}
	}
	groups := []*group{{}}
	for _, c := range t.Columns() {
		g := groups[len(groups)-1]
		at := slices.IndexFunc(times, func(time table.Column) bool { return time.Index == c.Index })
		if at < 0 {
			g.columns = append(g.columns, &column{Column: c})
			continue
		}
		if g.clock != nil {
			g = &group{}
			groups = append(groups, g)
		}
		var err error
		if g.clock, err = t.Clock(times[at]); err != nil && choice == "" {
			// Time in per cent of a cycle, or in samples, is a channel like any other.
			g.columns = append(g.columns, &column{Column: c})
		} else if err != nil {
			return nil, fmt.Errorf("%w; state its unit, as in %s", err, signal.ColumnFlag("time", c.String(), signal.Seconds))
		}
		g.time = times[at]
	}
	return groups, nil
}

func (r *reading) addRow(g *group) error {
	if g.clock != nil {
		seconds, err := g.clock.Seconds()
		if err != nil {
			return err
		}
		if math.IsNaN(seconds) {
			if slices.ContainsFunc(g.columns, func(c *column) bool { return r.table.Text(c.Column) != "" }) {
				if g.untimed++; g.untimed == 1 {
					g.firstUntimedLine = r.table.Line()
				}
			}
			return nil
		}
		g.timesS = append(g.timesS, seconds)
		r.cells++
	}
	if r.cells += len(g.columns); r.cells > signal.MaxSamples || r.textCells > maxTextCells {
		return fmt.Errorf("line %d is past the limit of %d numbers or %d words; split the table", r.table.Line(), signal.MaxSamples, maxTextCells)
	}
	for _, c := range g.columns {
		if err := r.addCell(c); err != nil {
			return err
		}
	}
	return nil
}

func (r *reading) addCell(c *column) error {
	if !c.HasWords {
		value, err := r.table.Number(c.Column)
		if err == nil {
			c.samples.Add(value)
			c.HasNumbers = c.HasNumbers || !math.IsNaN(value)
			return nil
		} else if c.HasNumbers {
			return err
		}
		// It was empty until now, as a column of remarks is.
		c.HasWords, c.words = true, make([]string, c.samples.Samples().Len())
		r.textCells += len(c.words)
	}
	word, isKnown := r.words[r.table.Text(c.Column)]
	if !isKnown {
		word = strings.Clone(r.table.Text(c.Column))
		r.words[word] = word
	}
	c.words = append(c.words, word)
	r.textCells++
	return nil
}

// eventKeys are the usual names of a column whose words mark events.
var eventKeys = []string{"event", "events", "marker", "markers", "annotation", "annotations", "comment", "note", "notes"}

func (g *group) finish(rec *signal.Recording, rateHz float64) error {
	if g.untimed > len(g.timesS) {
		return fmt.Errorf("column %s is empty in most rows, first on line %d; give each row its time", g.time, g.firstUntimedLine)
	} else if g.untimed > 0 {
		rec.Warnf("line %d has no time and was left out (rows like it: %d)", g.firstUntimedLine, g.untimed)
	}
	timing := g.timing(rec, rateHz)
	for _, c := range g.columns {
		name := c.ChannelName()
		switch {
		case c.HasWords:
			rec.Texts = append(rec.Texts, signal.Text{Name: name, Values: c.words})
			if c.hasKnownUnit() {
				rec.Warnf("column %s has a unit but holds text, such as %q, so it is no channel; save it as plain numbers", c, c.firstWord())
			}
			for i, word := range c.words {
				if word != "" && slices.Contains(eventKeys, c.Key) && !math.IsNaN(timing.Time(i)) && len(rec.Events) <= signal.MaxEvents {
					rec.Events = append(rec.Events, signal.Event{TimeS: timing.Time(i), Label: word})
				}
			}
		case c.HasNumbers || c.Name != "":
			rec.Channels = append(rec.Channels, &signal.Channel{Name: name, Unit: c.Unit, Timing: timing, Samples: c.samples.Samples()})
		}
	}
	return nil
}
