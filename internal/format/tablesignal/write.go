package tablesignal

import (
	"fmt"
	"io"
	"math"
	"slices"
	"sort"
	"strconv"

	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/signal"
)

const timeName = "time_s"

// block is the columns that share their times.
type block struct {
	signal.Timing
	rows     int
	channels []*signal.Channel
	texts    []signal.Text
}

func (b *block) hasTimes() bool { return b.RateHz > 0 || b.TimesS != nil }

// Write writes the channels as CSV, with their units in their names. Channels
// with other times than those before them get a time column of their own, so
// nothing is resampled.
func Write(w io.Writer, rec *signal.Recording) error {
	blocks := blocksOf(rec)
	var names []string
	rows := 0
	for _, b := range blocks {
		if rows = max(rows, b.rows); b.hasTimes() {
			names = append(names, timeName)
		}
		for _, c := range b.channels {
			names = append(names, nameWithUnit(c))
		}
		for _, t := range b.texts {
			names = append(names, t.Name)
		}
	}
	out := table.NewWriter(w, names...)
	var cells []table.Cell
	for i := range rows {
		cells = cells[:0]
		for _, b := range blocks {
			cells = b.appendRow(cells, i)
		}
		out.Row(cells...)
	}
	return out.Flush()
}

// WriteMarked is Write with a column of events, each on the first channel's
// nearest row that is free. A table that has words of its own gets none.
func WriteMarked(w io.Writer, rec *signal.Recording) error {
	if len(rec.Events) == 0 || len(rec.Channels) == 0 || len(rec.Texts) > 0 {
		return Write(w, rec)
	}
	c := rec.Channels[0]
	labels := make([]string, c.Len())
	for _, e := range rec.Events {
		row := sort.Search(len(labels)-1, func(i int) bool { return (c.Time(i)+c.Time(i+1))/2 >= e.TimeS })
		for row < len(labels) && labels[row] != "" {
			row++
		}
		// One that fell into a gap, or past an end, would be marked at the wrong time.
		if row < len(labels) && math.Abs(c.Time(row)-e.TimeS) <= c.GapS() {
			labels[row] = e.Label
		}
	}
	return Write(w, &signal.Recording{Channels: rec.Channels, Texts: []signal.Text{{Name: "event", Values: labels}}})
}

func blocksOf(rec *signal.Recording) []*block {
	var blocks []*block
	for _, c := range rec.Channels {
		at := slices.IndexFunc(blocks, func(b *block) bool { return b.rows == c.Len() && b.Equal(c.Timing) })
		if at < 0 {
			at, blocks = len(blocks), append(blocks, &block{Timing: c.Timing, rows: c.Len()})
		}
		blocks[at].channels = append(blocks[at].channels, c)
	}
	for _, t := range rec.Texts {
		at := slices.IndexFunc(blocks, func(b *block) bool { return b.rows == len(t.Values) })
		if at < 0 {
			at, blocks = len(blocks), append(blocks, &block{rows: len(t.Values)})
		}
		blocks[at].texts = append(blocks[at].texts, t)
	}
	return blocks
}

func (b *block) appendRow(cells []table.Cell, i int) []table.Cell {
	if i >= b.rows {
		width := len(b.channels) + len(b.texts)
		if b.hasTimes() {
			width++
		}
		return append(cells, make([]table.Cell, width)...)
	}
	if b.hasTimes() {
		cells = append(cells, timeCell(b.Time(i)))
	}
	for _, c := range b.channels {
		cells = append(cells, valueCell(c.At(i)))
	}
	for _, t := range b.texts {
		cells = append(cells, table.Text(t.Values[i]))
	}
	return cells
}

func nameWithUnit(c *signal.Channel) string {
	if _, unit := signal.SplitName(c.Name); unit == c.Unit || c.Unit == "" {
		return c.Name
	}
	return fmt.Sprintf("%s (%s)", c.Name, c.Unit)
}

// timeCell is given to a nanosecond, or for Unix time as well as it is known.
func timeCell(seconds float64) table.Cell {
	if math.Abs(seconds) < 1e6 {
		seconds = math.Round(seconds*1e9) / 1e9
	}
	return table.Number(seconds)
}

// valueCell keeps 12 digits, which drops the dust that a gain and an offset leave. Large counts keep all.
func valueCell(value float64) table.Cell {
	if math.Abs(value) < 1e6 && value != math.Trunc(value) {
		value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'e', 11, 64), 64)
	}
	return table.Number(value)
}
