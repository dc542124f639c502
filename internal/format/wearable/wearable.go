// Package wearable reads what the software of insoles and body-worn sensors
// exports as text: Moticon, loadsol, pedar, F-Scan, XSENSOR, Xsens, Shimmer,
// Physilog and Delsys.
//
// Where the place of an insole's cells is known, channels such as "left heel"
// come first, made from those cells. Functions here keep no state between calls.
package wearable

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/format/tablesignal"
	"github.com/ambula-rehab/ambula/internal/format/text"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// Options holds what a user says about an export.
type Options struct {
	// RateHz is the rate of an export that does not state it, or 0.
	RateHz float64
	// Decimal is "." or ",", where the numbers do not show which is meant.
	Decimal string
}

type layout struct {
	name string
	// word is in every match of sign, in lower case. Looking for it first spares other files the slow pattern.
	word string
	// sign matches the start of the text.
	sign      *regexp.Regexp
	separator string
	read      func(*export) (*signal.Recording, error)
}

var layouts = []layout{
	{"Moticon OpenGo", "sensor insoles", regexp.MustCompile(`(?m)^"?# Sensor insoles:`), "", readMoticon},
	{"novel loadsol", "[secs]", regexp.MustCompile(`(?m)^"?Time ?\[secs\]"?[\t;,]"?Force ?\[N\]`), "", readLoadsol},
	{"novel pedar", "[secs]", regexp.MustCompile(`(?ms)^"?(?:left|right) insole:.*^"?time ?\[secs\]`), "", readPedar},
	{"Tekscan F-Scan", "ascii_data", regexp.MustCompile(`(?ms)^ROWS \d+.*^ASCII_DATA @@`), ",", readFScan},
	{"XSENSOR", "sensels", regexp.MustCompile(`(?ms)^FRAME\W.*^SENSELS`), "", readXSensor},
	{"Xsens", "counter", regexp.MustCompile(`(?m)^"?(?:PacketCounter"?[\t;,] ?"?(?:SampleTimeFine|Acc_X|Gyr_X|StatusWord|Year|UTC_)|Counter\t(?:Acc_X|Temperature))`), "", readXsens},
	{"Shimmer", "_cal", regexp.MustCompile(`(?mi)^"?\w*timestamp\w*_CAL\b`), "", readShimmer},
	{"Gait Up Physilog", "physilog", regexp.MustCompile(`^"?Gait Up - Physilog`), "", readPhysilog},
	{"Delsys EMGworks", "[s]", regexp.MustCompile(`(?m)^"?X ?\[s\]"?[\t;,]`), "", readEMGworks},
	{"Delsys Trigno Discover", "trigno", regexp.MustCompile(`^"?Application:\W+Trigno Discover`), "", readDiscover},
}

func layoutOf(head []byte) *layout {
	start, _ := io.ReadAll(text.NewReader(bytes.NewReader(head))) // what is not text matches none
	lower := bytes.ToLower(start)
	at := slices.IndexFunc(layouts, func(l layout) bool { return bytes.Contains(lower, []byte(l.word)) && l.sign.Match(start) })
	if at < 0 {
		return nil
	}
	return &layouts[at]
}

// Matches reports whether a file starts as one of the exports does.
func Matches(head []byte) bool { return layoutOf(head) != nil }

// Read reads an export.
func Read(f *input.File, o Options) (*signal.Recording, error) {
	l := layoutOf(f.Head())
	if l == nil {
		return nil, errors.New("this is no known export; save it as a plain table")
	}
	rows, err := table.NewRows(f, table.Options{Separator: l.separator, Decimal: o.Decimal})
	if err != nil {
		return nil, err
	}
	rec, err := l.read(&export{Rows: rows, Options: o})
	if errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("this %s export ends before its samples; export it again", l.name)
	} else if err != nil {
		return nil, err
	}
	rec.Format = l.name
	return rec, nil
}

// export is a file being read.
type export struct {
	*table.Rows
	Options
	// preamble has the rows that skipTo has passed.
	preamble [][]string
}

// skipTo returns the first row whose first cell matches.
func (e *export) skipTo(first *regexp.Regexp) ([]string, error) {
	return e.skipUntil(func(cells []string) bool { return first.MatchString(cells[0]) })
}

func (e *export) skipUntil(isWanted func(cells []string) bool) ([]string, error) {
	const maxPreambleRows = 2000
	for len(e.preamble) < maxPreambleRows {
		cells, err := e.Next()
		if cells = slices.Clone(cells); err != nil || isWanted(cells) {
			return cells, err
		}
		e.preamble = append(e.preamble, cells)
	}
	return nil, io.EOF
}

// rowAbove returns the row before the one that skipTo found, if any.
func (e *export) rowAbove() []string {
	if len(e.preamble) == 0 {
		return nil
	}
	return e.preamble[len(e.preamble)-1]
}

// stated returns the first group of a pattern in the preamble, or "".
func (e *export) stated(pattern *regexp.Regexp) string {
	for _, cells := range e.preamble {
		if parts := pattern.FindStringSubmatch(strings.Join(cells, ",")); parts != nil {
			return parts[1]
		}
	}
	return ""
}

// samples reads the rest of the file under the given columns.
func (e *export) samples(columns []table.Column) (*signal.Recording, error) {
	t, err := e.Table(columns)
	if err != nil {
		return nil, err
	}
	return tablesignal.Read(t, tablesignal.Options{})
}

func columnsOf(names []string) []table.Column {
	columns := make([]table.Column, len(names))
	for i, name := range names {
		columns[i] = table.NewColumn(i, name)
	}
	return columns
}

var secondsColumn = table.Column{Name: "time", Key: "time", Unit: signal.Seconds}

func cellAt(cells []string, i int) string {
	if i < len(cells) {
		return cells[i]
	}
	return ""
}

// named returns the channel with a key, or nil.
func named(rec *signal.Recording, key string) *signal.Channel {
	at := slices.IndexFunc(rec.Channels, func(c *signal.Channel) bool { return c.Key() == key })
	if at < 0 {
		return nil
	}
	return rec.Channels[at]
}

// sum adds up channels that were sampled together. It is nil if any of them is nil or of another length.
func sum(name string, cells ...*signal.Channel) *signal.Channel {
	if len(cells) == 0 || slices.ContainsFunc(cells, func(c *signal.Channel) bool { return c == nil || c.Len() != cells[0].Len() }) {
		return nil
	}
	var sums signal.Builder
	for i := range cells[0].Len() {
		var total float64
		for _, c := range cells {
			total += c.At(i)
		}
		sums.Add(total)
	}
	return &signal.Channel{Name: strings.TrimSpace(name), Unit: cells[0].Unit, Timing: cells[0].Timing, Samples: sums.Samples()}
}

// prepend puts made channels first, without those that could not be made.
func prepend(rec *signal.Recording, made []*signal.Channel) {
	rec.Channels = append(slices.DeleteFunc(made, func(c *signal.Channel) bool { return c == nil }), rec.Channels...)
}

// zone is a range of an insole's numbered cells.
type zone struct {
	name        string
	first, last int
}

func (z zone) cells(rec *signal.Recording, keyPrefix string) []*signal.Channel {
	var cells []*signal.Channel
	for n := z.first; n <= z.last; n++ {
		cells = append(cells, named(rec, fmt.Sprint(keyPrefix, n)))
	}
	return cells
}

var sides = []string{"left", "right"}
