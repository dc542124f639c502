// Package timeline holds what the analyses of daily life share: a state for each
// step of time, such as a room or an activity, a recogniser of such states, and
// its test on people held out.
package timeline

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// None is the state of a step that has none.
const None = -1

// Clock divides a recording into even steps.
type Clock struct {
	// Zero is the time on the wall at 0 s, if it is known.
	Zero          time.Time
	StartS, StepS float64
	Steps         int
}

// TimeS is when a step starts, on the recording's own clock.
func (c Clock) TimeS(step int) float64 { return c.StartS + float64(step)*c.StepS }

// Minutes is the length of so many steps.
func (c Clock) Minutes(steps int) float64 { return float64(steps) * c.StepS / 60 }

func (c Clock) wall(timeS float64) time.Time { return time.Unix(c.Zero.Unix()+int64(timeS), 0).UTC() }

func (c Clock) unit() (name string, seconds float64) {
	switch minutes := c.Minutes(c.Steps); {
	case minutes > 180:
		return "h", 3600
	case minutes > 5:
		return "min", 60
	}
	return "s", 1
}

// Axis is the axis of time, in a unit that suits the recording's length.
func (c Clock) Axis() plot.Axis {
	axis := plot.Axis{Label: "Time from the start", Range: plot.Range{Max: c.X(c.TimeS(c.Steps))}}
	if axis.Unit, _ = c.unit(); !c.Zero.IsZero() {
		axis.Label = "Time from " + c.wall(c.StartS).Format(time.DateTime)
	}
	return axis
}

// X is the place of a time on Axis.
func (c Clock) X(timeS float64) float64 {
	_, seconds := c.unit()
	return (timeS - c.StartS) / seconds
}

// Line draws a value for each step. Over hours it draws their means, as single steps would fill the panel.
func (c Clock) Line(name string, colour plot.Colour, values []float64) plot.Line {
	return c.LineOn(c, name, colour, values)
}

// LineOn is Line on the axis of another clock of the same recording.
func (c Clock) LineOn(axis Clock, name string, colour plot.Colour, values []float64) plot.Line {
	const mostPoints = 1500
	line, each := plot.Line{Series: plot.Series{Name: name, Colour: colour}}, 1+len(values)/mostPoints
	for from := 0; from < len(values); from += each {
		to := min(from+each, len(values))
		line.X, line.Y = append(line.X, axis.X((c.TimeS(from)+c.TimeS(to))/2)), append(line.Y, stats.Mean(values[from:to]))
	}
	return line
}

// Fold makes names that differ only in letter case, spacing or Unicode form the same.
func Fold(name string) string {
	return strings.ToLower(strings.Join(strings.Fields(norm.NFKC.String(name)), " "))
}

// Find returns the place of a name among others, whatever its letter case and spacing, or None.
func Find(names []string, name string) int {
	if at := slices.Index(names, name); at >= 0 {
		return at
	}
	folded := Fold(name)
	return slices.IndexFunc(names, func(other string) bool { return Fold(other) == folded })
}

// Timeline has a state for each step: an index into Names, or None.
type Timeline struct {
	Clock
	Names  []string
	States []int
}

// Bout is the steps from From to just before To, which have one state.
type Bout struct{ State, From, To int }

// Bouts lists the stretches that have a state.
func (t Timeline) Bouts() (bouts []Bout) {
	for step, state := range t.States {
		if n := len(bouts); n > 0 && bouts[n-1].To == step && bouts[n-1].State == state {
			bouts[n-1].To++
		} else if state != None {
			bouts = append(bouts, Bout{state, step, step + 1})
		}
	}
	return bouts
}

// Name returns a step's state in words, which are empty for None.
func (t Timeline) Name(step int) string {
	if t.States[step] == None {
		return ""
	}
	return t.Names[t.States[step]]
}

// Panel draws a lane for each state.
func (t Timeline) Panel(heading string) plot.Panel { return t.PanelOn(t.Clock, heading) }

// PanelOn is Panel on the axis of another clock of the same recording.
func (t Timeline) PanelOn(axis Clock, heading string) plot.Panel {
	lanes := plot.Lanes{States: t.States, X: plot.Range{Min: axis.X(t.StartS), Max: axis.X(t.TimeS(t.Steps))}}
	for state := range t.Names {
		lanes.Colours = append(lanes.Colours, plot.NthColour(state))
	}
	return plot.Panel{Y: plot.Axis{Label: heading, Categories: t.Names}, Height: 8 + 20*float64(len(t.Names)), Layers: []plot.Layer{lanes}}
}

// Agreement is the percentage of the steps with a label that have it as their state. With no label it is NaN.
func (t Timeline) Agreement(labels []string) float64 {
	var right, labelled float64
	for step, label := range labels {
		if label == "" {
			continue
		}
		if labelled++; t.States[step] != None && Find(t.Names, label) == t.States[step] {
			right++
		}
	}
	return 100 * right / labelled
}

// Report adds the minutes in each state as a metric, and tables of the states, of
// their bouts and, for a long recording, of its hours. kind is what a state is, such as "room".
func (t Timeline) Report(result *analysis.Result, kind string, minutes analysis.Metric) {
	bouts, lengths, total := t.Bouts(), make([][]float64, len(t.Names)), 0
	for _, b := range bouts {
		lengths[b.State], total = append(lengths[b.State], float64(b.To-b.From)*t.StepS), total+b.To-b.From
	}
	named := analysis.Column{Name: analysis.Key(kind), Label: strings.ToUpper(kind[:1]) + kind[1:]}
	table := result.Table(named.Name+"-time", "Time by "+kind, named,
		analysis.Column{Name: "time_min", Label: "Time", Unit: "min"}, analysis.Column{Name: "share_percent", Label: "Share", Unit: "%"},
		analysis.Column{Name: "bouts", Label: "Bouts"}, analysis.Column{Name: "median_bout_s", Label: "Median bout", Unit: "s"}, analysis.Column{Name: "longest_bout_s", Label: "Longest", Unit: "s"})
	for state, name := range t.Names {
		var seconds, longest float64
		for _, length := range lengths[state] {
			seconds, longest = seconds+length, max(longest, length)
		}
		result.Add(minutes.Of(name), seconds/60)
		table.Row(append([]analysis.Cell{analysis.Words(name)}, analysis.Nums(seconds/60, 100*seconds/60/t.Minutes(total), float64(len(lengths[state])), stats.Median(lengths[state]), longest)...)...)
	}
	if t.Minutes(t.Steps) >= 120 {
		t.addHours(result, named.Name+"-hours", kind)
	}
	table = result.Table(named.Name+"-bouts", "Bouts by "+kind, analysis.Column{Name: "time_s", Label: "Start", Unit: "s"}, analysis.Column{Name: "duration_s", Label: "Length", Unit: "s"}, named)
	for _, b := range bouts {
		table.Row(analysis.Num(t.TimeS(b.From)), analysis.Num(float64(b.To-b.From)*t.StepS), analysis.Words(t.Names[b.State]))
	}
}

// addHours takes the hours of the wall's clock if it is known, and else counts them from the start.
func (t Timeline) addHours(result *analysis.Result, name, kind string) {
	columns, firstS := []analysis.Column{{Name: "hour", Label: "Hour"}}, t.StartS
	for state, name := range t.Names {
		columns = append(columns, analysis.Column{Name: fmt.Sprintf("%d_%s_min", state+1, analysis.Key(name)), Label: name, Unit: "min"})
	}
	if !t.Zero.IsZero() {
		firstS = math.Floor(t.StartS) - float64(t.wall(t.StartS).Unix()%3600)
	}
	table := result.Table(name, "Time by "+kind+" in each hour", columns...)
	for hour, step := 0, 0; step < t.Steps; hour++ {
		fromS, minutes := firstS+3600*float64(hour), make([]float64, len(t.Names))
		for ; step < t.Steps && t.TimeS(step) < fromS+3600; step++ {
			if state := t.States[step]; state != None {
				minutes[state] += t.Minutes(1)
			}
		}
		label := analysis.Num(hour + 1)
		if !t.Zero.IsZero() {
			label = analysis.Words(t.wall(fromS).Format("2006-01-02 15:04"))
		}
		table.Row(append([]analysis.Cell{label}, analysis.Nums(minutes...)...)...)
	}
}

// Labelled makes a timeline of a label for each step, of which the empty one is
// None. Its names start with those given, so that colours agree between panels.
func Labelled(c Clock, labels, first []string) (Timeline, error) {
	t := Timeline{Clock: c, Names: slices.Clone(first), States: slices.Repeat([]int{None}, len(labels))}
	for step, label := range labels {
		if label == "" {
			continue
		}
		if t.States[step] = Find(t.Names, label); t.States[step] == None {
			t.States[step], t.Names = len(t.Names), append(t.Names, label)
		}
		if len(t.Names) > len(first)+MaxClasses {
			return t, fmt.Errorf("there are more than %d different labels, such as %.40q; join or leave out the rare ones", MaxClasses, label)
		}
	}
	return t, nil
}
