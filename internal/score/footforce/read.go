package footforce

import (
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/format/signalfile"
	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/signal"
)

const (
	minRateHz = 20
	// maxSamples bounds each foot: over five hours at 1 kHz.
	maxSamples = 20_000_000
	// virtualPrefix marks the columns of a virtual walk, so that none is taken for a person's.
	virtualPrefix = "virtual_"
)

var (
	footWords  = [2][]string{{"left", "l", "lt"}, {"right", "r", "rt"}}
	totalName  = regexp.MustCompile(`^(virtual|total|sum|foot|force|vertical|v?grf|fz|load|bw|n|_)*$`)
	sensorName = regexp.MustCompile(`^(heel|metatarsal|toe|forefoot|midfoot|medial|lateral|pressure|force|sensor|fsr|\d|_)+$`)
	// shortSensor is a name such as L1.
	shortSensor = regexp.MustCompile(`^([lr])(\d+)$`)
)

// Roles are what ReadFile takes for --column.
var Roles = []string{Left.String(), Right.String()}

// Walk is a file's record.
type Walk struct {
	Record
	IsVirtual bool
	// Warnings start with the path.
	Warnings []string
}

// ReadFile reads a walk of both feet from any signal file. Its error starts with the path.
func ReadFile(path string, o signalfile.Options) (Walk, error) {
	rec, err := signalfile.Read(path, o)
	if err != nil {
		return Walk{}, err
	}
	w := Walk{Warnings: rec.Warnings}
	var feet [2][]*signal.Channel
	for f := range Foot(2) {
		if feet[f], err = channelsOf(rec, f); err != nil {
			return w, fmt.Errorf("%s: %w", path, err)
		}
		if len(feet[f]) > 1 {
			w.Warnings = append(w.Warnings, fmt.Sprintf("%s: there is no total force of the %v foot, so %s were summed", path, f, signal.List(feet[f])))
		}
	}
	forces, err := sum(feet)
	if err == nil {
		w.Record, err = Cut(forces)
	}
	if err != nil {
		return w, fmt.Errorf("%s: %w", path, err)
	}
	if w.IsVirtual = strings.HasPrefix(feet[Left][0].Key(), virtualPrefix); w.Irregular > len(w.Cycles) {
		w.Warnings = append(w.Warnings, fmt.Sprintf("%s: only %d strides are steady, and %d were left out; the result speaks of the steady ones", path, len(w.Cycles), w.Irregular))
	}
	return w, nil
}

// channelsOf returns a foot's total force, or else its sensors.
func channelsOf(rec *signal.Recording, f Foot) ([]*signal.Channel, error) {
	if c := rec.Assigned(f.String()); c != nil {
		return []*signal.Channel{c}, nil
	}
	if isGaitpdb(rec) {
		return rec.Channels[len(rec.Channels)-2+int(f):][:1], nil
	}
	var totals, sensors []*signal.Channel
	for _, c := range rec.Channels {
		words := strings.Split(shortSensor.ReplaceAllString(c.Key(), "${1}_$2"), "_")
		rest := slices.DeleteFunc(slices.Clone(words), func(word string) bool { return slices.Contains(footWords[f], word) })
		if name := strings.Join(rest, "_"); len(rest) < len(words) && totalName.MatchString(name) {
			totals = append(totals, c)
		} else if len(rest) < len(words) && sensorName.MatchString(name) {
			sensors = append(sensors, c)
		}
	}
	switch {
	case len(totals) == 1:
		return totals, nil
	case len(totals) == 0 && len(sensors) > 1:
		return sensors, nil
	}
	return nil, fmt.Errorf("it needs one channel of force under the %v foot among %s; name it with --column %[1]v=NAME", f, signal.List(rec.Channels))
}

// isGaitpdb knows PhysioNet's layout, which has no header: eight sensors a foot, and then their two sums.
func isGaitpdb(rec *signal.Recording) bool {
	if n := len(rec.Channels); n < 18 || n > 19 || rec.Channels[n-1].Name != "column_19" {
		return false
	}
	means := make([]float64, 18)
	for i, c := range rec.Channels[len(rec.Channels)-18:] {
		means[i] = c.Summary().Mean
	}
	return math.Abs(floats.SumCompensated(means[:8])-means[16]) < 0.01*means[16] && math.Abs(floats.SumCompensated(means[8:16])-means[17]) < 0.01*means[17]
}

func sum(feet [2][]*signal.Channel) (Forces, error) {
	first := feet[Left][0]
	if err := first.CheckTimes(); err != nil {
		return Forces{}, err
	}
	samples := (first.Time(first.Len()-1)-first.Time(0))*first.RateHz + 1
	if first.RateHz < minRateHz || samples > maxSamples {
		return Forces{}, fmt.Errorf("it has %.0f samples at %.4g Hz; give %d Hz or more, and at most %d samples", samples, first.RateHz, minRateHz, maxSamples)
	}
	forces := Forces{RateHz: first.RateHz}
	for f, channels := range feet {
		forces.Feet[f] = make([]float64, int(math.Round(samples)))
		for _, c := range channels {
			if c.Unit != first.Unit && c.Unit != "" && first.Unit != "" {
				return forces, fmt.Errorf("channel %s is in %s, but %s in %s; export them in one unit", c, c.Unit, first, first.Unit)
			}
			series, err := c.Resample(first.Time(0), first.RateHz, len(forces.Feet[f]))
			if err != nil {
				return forces, err
			}
			floats.Add(forces.Feet[f], series.Values)
		}
		if slices.ContainsFunc(forces.Feet[f], func(v float64) bool { return math.Abs(v) > 1e30 }) {
			return forces, errors.New("it holds forces that no insole gives; export it again")
		}
	}
	return forces, nil
}

// WriteVirtual writes forces in body weights as CSV, under names that mark them as virtual.
func (f Forces) WriteVirtual(w io.Writer) error {
	return f.write(w, virtualPrefix+"left_bw", virtualPrefix+"right_bw")
}

func (f Forces) write(w io.Writer, left, right string) error {
	csv := table.NewWriter(w, "time_s", left, right)
	for i, v := range f.Feet[Left] {
		csv.Row(table.Fixed(float64(i)/f.RateHz, 4), table.Fixed(v, 4), table.Fixed(f.Feet[Right][i], 4))
	}
	return csv.Flush()
}
