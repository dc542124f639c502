package wearable

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/signal"
)

var (
	emgworksTime  = regexp.MustCompile(`^X ?\[s\]$`)
	emgworksLabel = regexp.MustCompile(`^Label: (.*) Sampling frequency:.* Unit: (.*) Domain Unit:`)
	discoverModes = regexp.MustCompile(`^sensor mode:`)
)

// readEMGworks reads a time column before each channel, whose unit is in a line above the table.
func readEMGworks(e *export) (*signal.Recording, error) {
	names, err := e.skipTo(emgworksTime)
	if err != nil {
		return nil, err
	}
	units := map[string]signal.Unit{}
	for _, cells := range e.preamble {
		if parts := emgworksLabel.FindStringSubmatch(strings.Join(cells, ",")); parts != nil {
			units[parts[1]], _ = signal.ParseUnit(parts[2])
		}
	}
	columns := columnsOf(names)
	for i, name := range names {
		if columns[i].Unit = cmp.Or(units[name], columns[i].Unit); emgworksTime.MatchString(name) {
			columns[i] = secondsColumn
		}
	}
	return e.samples(columns)
}

const markerPrefix = "marker "

// readDiscover reads rows of sensors, modes, channels, rates and steps. The
// time columns are optional, and a table of markers may stand to the right.
func readDiscover(e *export) (*signal.Recording, error) {
	if _, err := e.skipTo(discoverModes); err != nil {
		return nil, err
	}
	var rows [3][]string
	for i := range rows {
		cells, err := e.Next()
		if err != nil {
			return nil, err
		}
		rows[i] = slices.Clone(cells)
	}
	sensors, names, rates, steps := e.rowAbove(), rows[0], rows[1], rows[2]
	var columns []table.Column
	ratesHz, sensor := map[string]float64{}, ""
	for i := range max(len(names), len(steps)) {
		sensor = cmp.Or(cellAt(sensors, i), sensor)
		c := table.NewColumn(i, sensor+" "+cellAt(names, i))
		switch {
		case cellAt(names, i) == "" && cellAt(steps, i) == "":
			c = table.Column{}
		case i >= len(names):
			c = table.Column{Name: markerPrefix + steps[i]}
		case strings.HasSuffix(names[i], "Time Series (s)"):
			c = secondsColumn
		default:
			ratesHz[c.Name], _ = table.ParseNumber(strings.TrimSuffix(cellAt(rates, i), " Hz"))
		}
		columns = append(columns, c)
	}
	rec, err := e.samples(columns)
	if err != nil {
		return nil, err
	}
	takeMarkers(rec)
	for _, c := range rec.Channels {
		if rateHz := ratesHz[c.Name]; c.RateHz == 0 && rateHz > 0 {
			values := c.Values()
			for len(values) > 0 && math.IsNaN(values[len(values)-1]) { // slower channels end early
				values = values[:len(values)-1]
			}
			*c = *signal.NewChannel(c.Name, c.Unit, rateHz, values)
		}
	}
	return rec, nil
}

func takeMarkers(rec *signal.Recording) {
	labels, _ := rec.Text(markerPrefix+"label", markerPrefix+"name")
	times := named(rec, "marker_time")
	for i := 0; times != nil && i < times.Len(); i++ {
		if !math.IsNaN(times.At(i)) {
			rec.Events = append(rec.Events, signal.Event{TimeS: times.At(i), Label: cmp.Or(cellAt(labels.Values, i), "marker")})
		}
	}
	rec.Texts = nil
	rec.Channels = slices.DeleteFunc(rec.Channels, func(c *signal.Channel) bool { return strings.HasPrefix(c.Name, markerPrefix) })
}
