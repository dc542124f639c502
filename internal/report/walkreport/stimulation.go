package walkreport

import (
	"slices"
	"strconv"

	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/report"
	"github.com/ambula-rehab/ambula/internal/stim"
)

func (v view) stimulates(m stim.Muscle) bool {
	return slices.ContainsFunc(v.Pulses, func(p stim.Delivered) bool { return p.Muscle == m })
}

// pulsePanels gives a panel to each muscle that got a pulse, all on one scale,
// with time in units of unitS seconds.
func (v view) pulsePanels(l leg, unitS float64, background []plot.Layer) []plot.Panel {
	var highest stim.Milliamps
	for _, m := range l.muscles {
		highest = max(highest, m.peak)
	}
	var panels []plot.Panel
	for _, m := range l.muscles {
		if len(m.timesS) > 0 {
			panels = append(panels, plot.Panel{
				Y:      plot.Axis{Label: v.muscleName(l, m), Unit: "mA", Range: plot.Range{Max: 1.1 * float64(highest)}},
				Height: 44,
				Layers: over(background, plot.Stems{Colour: plot.Blue, X: inUnits(m.timesS, unitS), Y: m.currentsMA}),
			})
		}
	}
	return panels
}

func (v view) stimulationBlocks() []report.Block {
	table := report.Table{
		Caption: "Each pulse has two equal halves of opposite sign. Width and charge are those of one half.",
		Columns: []report.Column{
			{Label: "Muscle", IsText: true}, {Label: "Channel"}, {Label: "Prescribed", Unit: "mA"}, {Label: "Peak", Unit: "mA"},
			{Label: "Pulse width", Unit: "µs"}, {Label: "Pulses"}, {Label: "Total charge", Unit: "mC"},
		},
	}
	for _, l := range v.legs {
		for _, m := range l.muscles {
			table.Rows = append(table.Rows, []string{
				v.muscleName(l, m), strconv.Itoa(m.Number), shortNumber(float64(m.Current)), shortNumber(float64(m.peak)),
				number(milliseconds(m.Width)*1000, 0), count(len(m.timesS)), number(m.microcoulombs/1000, 2),
			})
		}
	}
	summary := "No pulses were sent."
	if len(v.Pulses) > 0 {
		summary = "The stimulator was sent " + counted(len(v.Pulses), "pulse")
		if v.FrequencyHz > 0 {
			summary += ", at " + shortNumber(v.FrequencyHz) + " Hz while a muscle was on"
		}
		summary += "."
		if v.Emulated {
			summary += " It was emulated, so no current flowed."
		}
	}
	if len(table.Rows) == 0 {
		return []report.Block{report.Text(summary)}
	}
	return []report.Block{report.Text(summary), table}
}
