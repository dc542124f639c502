// Package evaluationreport shows how well the methods found the gait events of
// some walks: as a page, as JSON and as tables.
package evaluationreport

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/evaluate"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/report"
)

// Evaluation is all that the report shows.
type Evaluation struct {
	Folder string
	// People says which of them were scored.
	People   string
	Without  evaluate.Sensor
	Results  evaluate.Results
	Warnings []string
}

// events are in the paper's order, T1 to T5.
var events = [...]gait.Phase{gait.TerminalSwing, gait.HeelContact, gait.MidStance, gait.PushOff, gait.InitialSwing}

// mostWarningsAtTop keeps a folder of flawed files from pushing the results off the screen.
const mostWarningsAtTop = 3

// Write writes the report as one self-contained HTML page.
func (e Evaluation) Write(w io.Writer) error {
	page := report.Page{
		Title:     "Gait event detection",
		Facts:     []report.Fact{{Label: "Walks", Value: e.Folder}, {Label: "People", Value: e.People}},
		Headlines: e.headlines(),
		Sections: []report.Section{
			{Title: "Swings and stimulation", Blocks: []report.Block{e.overview(), report.Text(overviewNote)}},
			{Title: "Timing", Blocks: e.timingBlocks()},
			{Title: "Person by person", Blocks: e.peopleBlocks()},
		},
	}
	if e.Without != "" {
		page.Facts = append(page.Facts, report.Fact{Label: "Withheld from the methods", Value: string(e.Without)})
	}
	if slices.ContainsFunc(e.Results, func(r evaluate.Result) bool { return r.Reference == evaluate.ByOffline }) {
		page.Notices = append(page.Notices, report.Notice{Text: "The offline reference is computed from the same sensors. It shows what deciding live costs, not when the foot truly left or met the ground."})
	}
	if len(e.Warnings) > mostWarningsAtTop {
		page.Notices = append(page.Notices, report.Notice{IsWarning: true, Text: fmt.Sprintf("%d warnings about the files stand at the end.", len(e.Warnings))})
		section := report.Section{Title: "Warnings"}
		for _, text := range e.Warnings {
			section.Blocks = append(section.Blocks, report.Text(text))
		}
		page.Sections = append(page.Sections, section)
	} else {
		for _, text := range e.Warnings {
			page.Notices = append(page.Notices, report.Notice{Text: text, IsWarning: true})
		}
	}
	return page.WriteHTML(w)
}

const overviewNote = "The first two swings of each walk are left to calibration. Shuffles, and swings next to a gap in the recording, " +
	"are neither owed nor forbidden. TA is tibialis anterior: whether the pattern asked for it before the toe left, and how long before. " +
	"A stray burst is one of it outside any swing."

// headlines sum up the first of the methods that ran.
func (e Evaluation) headlines() []report.Headline {
	for _, method := range gait.Methods {
		var all evaluate.Tally
		for _, r := range e.Results {
			if r.Method == method {
				all.Add(r.Tally)
			}
		}
		if all.Swings > 0 {
			return []report.Headline{
				{Label: "Swings found", Value: fixed(all.FoundPercent(), 2), Unit: "%", Note: fmt.Sprintf("%d of %d, %s method", all.Found, all.Swings, method)},
				{Label: "False contacts", Value: fixed(all.FalsePercent(), 2), Unit: "%", Note: fmt.Sprintf("%d in all", all.False[gait.HeelContact])},
				{Label: "Tibialis anterior in time", Value: fixed(all.LiftedPercent(), 1), Unit: "%", Note: "on before toe-off"},
			}
		}
	}
	return nil
}

var tallyColumns = []report.Column{
	{Label: "Swings"}, {Label: "Found", Unit: "%"}, {Label: "False", Unit: "%"},
	{Label: "TA in time", Unit: "%"}, {Label: "TA lead", Unit: "ms"}, {Label: "Stray bursts"},
}

func tallyCells(t evaluate.Tally, method gait.Method) []string {
	stray := strconv.Itoa(t.StrayBursts)
	if method == gait.Offline {
		stray = missing
	}
	return []string{strconv.Itoa(t.Swings), fixed(t.FoundPercent(), 2), fixed(t.FalsePercent(), 2), fixed(t.LiftedPercent(), 1), fixed(t.LeadMS(), 0), stray}
}

func (e Evaluation) overview() report.Table {
	t := report.Table{Columns: append([]report.Column{
		{Label: "Set", IsText: true}, {Label: "Method", IsText: true}, {Label: "Reference", IsText: true}, {Label: "People"},
	}, tallyColumns...)}
	for _, r := range e.Results {
		t.Rows = append(t.Rows, append([]string{r.Set, string(r.Method), string(r.Reference), strconv.Itoa(len(r.People))}, tallyCells(r.Tally, r.Method)...))
	}
	return t
}

func (e Evaluation) timingBlocks() []report.Block {
	blocks := []report.Block{report.Text("An error is the time at which an event was decided less the reference’s, so late is positive. " +
		"As in Vendrame et al., Wilcoxon’s signed-rank test asks whether people’s mean errors differ from zero. " +
		"With five people or fewer it cannot reach 0.05.")}
	for _, r := range e.Results {
		table := report.Table{Caption: title(r), Columns: []report.Column{
			{Label: "Event", IsText: true}, {Label: "Timed"}, {Label: "False"},
			{Label: "Median error", Unit: "ms"}, {Label: "Median size", Unit: "ms"}, {Label: "Wilcoxon p"},
		}}
		var names []string
		var boxes plot.Boxes
		for _, phase := range events {
			table.Rows = append(table.Rows, []string{
				eventName(phase), strconv.Itoa(len(r.ErrorsMS[phase])), strconv.Itoa(r.False[phase]),
				fixed(r.ErrorMS(phase), 0), fixed(r.AbsoluteErrorMS(phase), 0), pValue(r.WilcoxonP(phase)),
			})
			if means := r.MeanErrorsMS(phase); len(means) > 0 {
				names, boxes = append(names, eventName(phase)), append(boxes, plot.Box{Colour: colour(r.Method), Values: means, ShowAll: true})
			}
		}
		if len(boxes) > 0 {
			blocks = append(blocks, boxFigure(title(r), "Each dot is one person’s mean error.", names, boxes))
			table.Caption = ""
		}
		blocks = append(blocks, table)
	}
	return blocks
}

func (e Evaluation) peopleBlocks() (blocks []report.Block) {
	for _, r := range e.Results {
		table := report.Table{
			Caption: "T1 to T5 give the median size of each event’s error.",
			Columns: append([]report.Column{{Label: "Person", IsText: true}}, tallyColumns...),
		}
		for i := range events {
			table.Columns = append(table.Columns, report.Column{Label: fmt.Sprintf("T%d", i+1), Unit: "ms"})
		}
		var names []string
		var boxes plot.Boxes
		for _, p := range r.People {
			row := append([]string{p.Name}, tallyCells(p.Tally, r.Method)...)
			for _, phase := range events {
				row = append(row, fixed(p.AbsoluteErrorMS(phase), 0))
			}
			table.Rows = append(table.Rows, row)
			names, boxes = append(names, p.Name), append(boxes, plot.Box{Colour: colour(r.Method), Values: p.ErrorsMS[gait.HeelContact]})
		}
		figure := boxFigure("Heel contact, step by step", "Each box holds one person’s steps.", names, boxes)
		blocks = append(blocks, report.Details{Summary: title(r), Blocks: []report.Block{table, figure}})
	}
	return blocks
}

func boxFigure(title, caption string, names []string, boxes plot.Boxes) report.Figure {
	return report.Figure{Caption: caption, Plot: plot.Figure{
		Title: title, Description: "Box plots of the timing error. " + caption,
		X: plot.Axis{Label: "Error", Unit: "ms", FromZero: true},
		Panels: []plot.Panel{{
			Y: plot.Axis{Categories: names}, Height: 26 * float64(len(names)+1),
			Layers: []plot.Layer{plot.Rule{Colour: plot.Grey, Dashed: true}, boxes},
		}},
	}}
}

func title(r evaluate.Result) string {
	return fmt.Sprintf("%s: %s against %s", r.Set, r.Method, r.Reference)
}

func colour(method gait.Method) plot.Colour {
	return plot.NthColour(slices.Index(gait.Methods[:], method))
}

func eventName(phase gait.Phase) string {
	return fmt.Sprintf("T%d %s", slices.Index(events[:], phase)+1, strings.ReplaceAll(phase.String(), "_", " "))
}

const missing = "–"

func fixed(value float64, decimals int) string {
	if math.IsNaN(value) {
		return missing
	}
	text := strconv.FormatFloat(value, 'f', decimals, 64)
	if text == "-0" {
		return "0"
	}
	return text
}

func pValue(p float64) string {
	if p < 0.001 {
		return "< 0.001"
	}
	return fixed(p, 3)
}
