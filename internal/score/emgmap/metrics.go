package emgmap

import (
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// quantity is a metric that each map has; a side's is their mean.
type quantity struct {
	analysis.Metric
	of func(moment) float64
}

var (
	entropyQuantity   = quantity{analysis.Metric{Name: "entropy_bits", Label: "Entropy", Unit: "bits", Help: "of a map's 256 intensities, from 0 to 8; it is higher where activity is more selective", IsHeadline: true, Each: "task"}, entropy}
	amplitudeQuantity = quantity{analysis.Metric{Name: "amplitude_uv", Label: "Amplitude", Unit: "µV", Help: "the mean envelope of the electrodes", IsHeadline: true, Each: "task"}, amplitude}
	shapeQuantities   = []quantity{
		{analysis.Metric{Name: "active_area_percent", Label: "Active area", Unit: "%", Help: "the share of a map that reaches 70% of its highest value", IsHeadline: true, Each: "task"}, func(m moment) float64 { return 100 * m.activeArea }},
		{analysis.Metric{Name: "centre_across_percent", Label: "Centre, across", Unit: "%", Help: "the centre of activity, from the first column to the last", Each: "task"}, func(m moment) float64 { return 100 * m.centre.x }},
		{analysis.Metric{Name: "centre_along_percent", Label: "Centre, along", Unit: "%", Help: "the centre of activity, from the first row to the last", Each: "task"}, func(m moment) float64 { return 100 * m.centre.y }},
	}

	mapsMetric       = analysis.Metric{Name: "maps", Label: "Maps", Help: "the maps over which each measure is averaged"}
	electrodesMetric = analysis.Metric{Name: "electrodes", Label: "Electrodes", Help: "those that were used"}
	mainsMetric      = analysis.Metric{Name: "mains_hz", Label: "Hum removed", Unit: "Hz", Help: "the middle of the stop band, or 0 for none"}
	removedMetric    = analysis.Metric{Name: "components_removed", Label: "Components removed", Help: "the independent components taken off as artefacts"}

	entropySymmetryMetric   = analysis.Metric{Name: "entropy_symmetry", Label: "Symmetry of entropy", Help: "with --opposite: this side less the other, over their sum; 0 is symmetric. The other side's metrics start with `opposite_`", IsHeadline: true}
	amplitudeSymmetryMetric = analysis.Metric{Name: "amplitude_symmetry", Label: "Symmetry of amplitude", Help: "with --opposite: the same for the amplitude", IsHeadline: true}
)

func allMetrics() []analysis.Metric {
	metrics := []analysis.Metric{entropyQuantity.Metric, amplitudeQuantity.Metric}
	for _, q := range shapeQuantities {
		metrics = append(metrics, q.Metric)
	}
	return append(metrics, mapsMetric, electrodesMetric, mainsMetric, removedMetric, entropySymmetryMetric, amplitudeSymmetryMetric)
}

func (s *side) mean(of func(moment) float64) float64 { return stats.Mean(each(s.moments, of)) }

func addMetrics(result *analysis.Result, sides []*side) {
	for _, s := range sides {
		s.addMetrics(result)
	}
	if len(sides) == 1 {
		return
	}
	own, other := sides[0], sides[1]
	result.Add(entropySymmetryMetric, symmetry(own.mean(entropy), other.mean(entropy)))
	if own.unit == other.unit {
		result.Add(amplitudeSymmetryMetric, symmetry(own.mean(amplitude), other.mean(amplitude)))
	} else {
		result.Lack("only one side has a known unit; give --microvolts", amplitudeSymmetryMetric)
	}
	if own.when != other.when && (own.event == "" || other.event == "") {
		result.Warnf("this side's maps are drawn %s, but the other's %s; give it like events with --opposite-events", own.when, other.when)
	}
}

func (s *side) addMetrics(result *analysis.Result) {
	add := func(m analysis.Metric, value float64) {
		if s.isOpposite {
			m = m.Of("opposite")
		}
		result.Add(m, value)
	}
	quantities := slices.Concat([]quantity{entropyQuantity, amplitudeQuantity}, shapeQuantities)
	if s.unit == "" {
		quantities = slices.Delete(quantities, 1, 2)
		result.Lack("the file states no unit; give the size of one with --microvolts", amplitudeQuantity.Metric)
	}
	for _, q := range quantities {
		add(q.Metric, s.mean(q.of))
	}
	add(mapsMetric, float64(len(s.moments)))
	add(electrodesMetric, float64(len(s.electrodes)))
	add(mainsMetric, s.mainsHz)
	add(removedMetric, float64(s.removed()))
	if len(s.groups) == 1 {
		return
	}
	for _, g := range s.groups {
		for _, q := range quantities {
			add(q.Of(g.name), stats.Mean(each(g.moments, q.of)))
		}
	}
}

func addTables(result *analysis.Result, sides []*side) {
	sideColumn, eventColumn := analysis.Column{Name: "side", Label: "Side"}, analysis.Column{Name: "event", Label: "Event"}
	amplitudeColumn := amplitudeQuantity.Column()
	if slices.ContainsFunc(sides, func(s *side) bool { return s.unit == "" }) {
		amplitudeColumn = analysis.Column{Name: "amplitude", Label: "Amplitude", Unit: "the file's unit"}
	}
	columns := []analysis.Column{sideColumn, eventColumn, {Name: "time_s", Label: "Time", Unit: "s"}, entropyQuantity.Column(), amplitudeColumn}
	for _, q := range shapeQuantities {
		columns = append(columns, q.Column())
	}
	maps := result.Table("maps", "Each map", columns...)
	electrodes := result.Table("electrodes", "Each electrode", sideColumn, eventColumn, analysis.Column{Name: "channel", Label: "Channel"},
		analysis.Column{Name: "x", Label: "Across"}, analysis.Column{Name: "y", Label: "Along"}, amplitudeColumn)
	for _, s := range sides {
		for _, m := range s.moments {
			cells := append([]analysis.Cell{s.cell(), analysis.Words(m.Label)}, analysis.Nums(m.TimeS, m.entropyBits, m.amplitude)...)
			for _, q := range shapeQuantities {
				cells = append(cells, analysis.Num(q.of(m)))
			}
			maps.Row(cells...)
		}
		for _, g := range s.groups {
			for i, e := range s.electrodes {
				electrodes.Row(append([]analysis.Cell{s.cell(), analysis.Words(g.name), analysis.Words(e.Name)}, analysis.Nums(e.x, e.y, g.values[i])...)...)
			}
		}
	}
	if sides[0].components == nil {
		return
	}
	components := result.Table("components", "Independent components", sideColumn, analysis.Column{Name: "component", Label: "Component"},
		analysis.Column{Name: "variance_percent", Label: "Variance", Unit: "%"}, analysis.Column{Name: "slow_power_percent", Label: "Power below 45 Hz", Unit: "%"},
		analysis.Column{Name: "kurtosis", Label: "Excess kurtosis"}, analysis.Column{Name: "fate", Label: "Fate"})
	for _, s := range sides {
		for k, c := range s.components {
			components.Row(slices.Concat([]analysis.Cell{s.cell()}, analysis.Nums(float64(k+1), 100*c.share, 100*c.slow, c.kurtosis), []analysis.Cell{analysis.Words(c.fate())})...)
		}
	}
}

func (s *side) cell() analysis.Cell {
	return analysis.Words(strings.ToLower(strings.TrimSuffix(s.name, " side")))
}

func (c component) fate() string {
	if c.isRemoved {
		return "removed"
	}
	return "kept"
}
