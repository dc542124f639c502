package command

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// signalInspection is a recording, and what --json prints of it.
type signalInspection struct {
	Format string `json:"format"`
	// StartTime is the wall clock's at StartS, in no stated zone.
	StartTime   string           `json:"start_time,omitempty"`
	StartS      float64          `json:"start_s"`
	DurationS   float64          `json:"duration_s"`
	Channels    []channelSummary `json:"channels"`
	TextColumns []string         `json:"text_columns,omitempty"`
	Events      int              `json:"events"`
	EventKinds  []eventKind      `json:"event_kinds,omitempty"`
	Warnings    []string         `json:"warnings"`

	name string
	rec  *signal.Recording
}

// channelSummary has a rate of 0 if the file has no times, and null for the values if all are missing.
type channelSummary struct {
	Name    string   `json:"name"`
	Unit    string   `json:"unit"`
	RateHz  float64  `json:"rate_hz"`
	Samples int      `json:"samples"`
	Missing int      `json:"missing"`
	Gaps    int      `json:"gaps"`
	Min     *float64 `json:"min"`
	Max     *float64 `json:"max"`
	Mean    *float64 `json:"mean"`
}

type eventKind struct {
	Label  string  `json:"label"`
	Count  int     `json:"count"`
	FirstS float64 `json:"first_s"`
}

func inspectSignals(cmd *cobra.Command, path string, flags *signalFlags) (inspection, error) {
	rec, err := flags.read(path)
	if err != nil {
		return nil, err
	}
	cli.Warn(cmd.ErrOrStderr(), rec.Warnings...)
	if rec, err = flags.part(path, rec); err != nil {
		return nil, err
	}
	fromS, toS := rec.Span()
	s := signalInspection{
		Format: rec.Format, StartS: round(fromS, 6), DurationS: round(toS-fromS, 6), Channels: []channelSummary{},
		Events: len(rec.Events), EventKinds: kindsOf(rec.Events), Warnings: append([]string{}, rec.Warnings...),
		name: filepath.Base(path), rec: rec,
	}
	if !rec.Start.IsZero() {
		s.StartTime = time.UnixMilli(rec.Start.UnixMilli() + int64(math.Round(fromS*1000))).UTC().Format("2006-01-02T15:04:05.999")
	}
	for _, c := range rec.Channels {
		values := c.Summary()
		summary := channelSummary{Name: c.Name, Unit: string(c.Unit), RateHz: c.RateHz, Samples: c.Len(), Missing: values.Missing, Gaps: c.Gaps()}
		if !math.IsNaN(values.Mean) {
			summary.Min, summary.Max, summary.Mean = &values.Min, &values.Max, &values.Mean
		}
		s.Channels = append(s.Channels, summary)
	}
	for _, t := range rec.Texts {
		s.TextColumns = append(s.TextColumns, t.Name)
	}
	return s, nil
}

// kindsOf counts the events of each label, the most frequent first.
func kindsOf(events []signal.Event) []eventKind {
	var kinds []eventKind
	places := map[string]int{}
	for _, e := range events {
		if _, isSeen := places[e.Label]; !isSeen {
			places[e.Label], kinds = len(kinds), append(kinds, eventKind{Label: e.Label, FirstS: round(e.TimeS, 6)})
		}
		kinds[places[e.Label]].Count++
	}
	slices.SortStableFunc(kinds, func(a, b eventKind) int { return cmp.Compare(b.Count, a.Count) })
	return kinds
}

func (s signalInspection) printJSON(cmd *cobra.Command) error {
	return cli.PrintJSON(cmd.OutOrStdout(), s)
}

func (s signalInspection) printText(cmd *cobra.Command) error {
	const mostChannels = 100
	out := cmd.OutOrStdout()
	if err := cli.PrintTable(out, s.facts()); err != nil || len(s.Channels) == 0 {
		return err
	}
	rows := [][]string{{"", "channel", "unit", "rate (Hz)", "samples", "missing", "min", "max", "mean", "range over time"}}
	for i, c := range s.Channels[:min(len(s.Channels), mostChannels)] {
		rows = append(rows, slices.Concat([]string{strconv.Itoa(i + 1)}, c.cells(), []string{sparkline(s.rec.Channels[i], c)}))
	}
	fmt.Fprintln(out)
	err := cli.PrintTable(out, rows)
	if more := len(s.Channels) - mostChannels; more > 0 {
		fmt.Fprintf(out, "and %d more; --json lists all, and --channel chooses\n", more)
	}
	return err
}

// facts has a label and a value in each row.
func (s signalInspection) facts() [][]string {
	const mostKinds = 8
	rows := [][]string{{"format", s.Format}}
	if s.StartTime != "" {
		rows = append(rows, []string{"recorded", strings.Replace(s.StartTime, "T", " ", 1)})
	}
	if slices.ContainsFunc(s.Channels, func(c channelSummary) bool { return c.RateHz == 0 }) {
		rows = append(rows, []string{"time", "not stated; give --rate, or --column time=NAME:UNIT"})
	} else {
		rows = append(rows, []string{"time", fmt.Sprintf("%s s, from %s s", plainSeconds(s.DurationS), plainSeconds(s.StartS))})
	}
	rows = append(rows, []string{"channels", strconv.Itoa(len(s.Channels))})
	if at := slices.IndexFunc(s.Channels, func(c channelSummary) bool { return c.Gaps > 0 }); at >= 0 {
		rows = append(rows, []string{"gaps", fmt.Sprintf("%d in %s", s.Channels[at].Gaps, s.rec.Channels[at])})
	}
	if len(s.TextColumns) > 0 {
		rows = append(rows, []string{"words in", signal.Shorten(strings.Join(s.TextColumns, ", "))})
	}
	rows = append(rows, []string{"events", strconv.Itoa(s.Events)})
	for _, kind := range s.EventKinds[:min(len(s.EventKinds), mostKinds)] {
		rows = append(rows, []string{"", fmt.Sprintf("%d × %s", kind.Count, signal.Shorten(kind.Label))})
	}
	if more := len(s.EventKinds) - mostKinds; more > 0 {
		rows = append(rows, []string{"", fmt.Sprintf("and %d more kinds", more)})
	}
	return rows
}

func plainSeconds(seconds float64) string { return strconv.FormatFloat(round(seconds, 3), 'f', -1, 64) }

func (c channelSummary) cells() []string {
	cells := []string{signal.Shorten(c.Name), c.Unit, "-", strconv.Itoa(c.Samples), strconv.Itoa(c.Missing), "-", "-", "-"}
	if c.RateHz > 0 {
		cells[2] = fmt.Sprintf("%.6g", c.RateHz)
	}
	for i, value := range []*float64{c.Min, c.Max, c.Mean} {
		if value != nil {
			cells[5+i] = fmt.Sprintf("%.5g", *value)
		}
	}
	return cells
}

// sparkline shows how much of its range a channel covers in each stretch, so
// that bursts, pauses and dead sensors stand out at any rate.
func sparkline(c *signal.Channel, s channelSummary) string {
	const width = 24
	if s.Mean == nil {
		return ""
	}
	levels, line := []rune("▁▂▃▄▅▆▇█"), make([]rune, min(width, c.Len()/2))
	for n := range line {
		low, high := math.Inf(1), math.Inf(-1)
		for i := n * c.Len() / len(line); i < (n+1)*c.Len()/len(line); i++ {
			if value := c.At(i); !math.IsNaN(value) {
				low, high = min(low, value), max(high, value)
			}
		}
		line[n] = ' '
		if share := (high - low) / max(*s.Max-*s.Min, math.SmallestNonzeroFloat64); share >= 0 && share <= 1 {
			line[n] = levels[int(math.Round(share*float64(len(levels)-1)))]
		}
	}
	return string(line)
}
