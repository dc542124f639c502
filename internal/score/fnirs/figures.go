package fnirs

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const shownPeople = 6

var (
	kinds     = [2]plot.Series{hbo: {Name: "HbO", Colour: plot.Vermillion}, hbr: {Name: "HbR", Colour: plot.Blue}}
	timeAxis  = plot.Axis{Label: "Time", Unit: "s"}
	onsetAxis = plot.Axis{Label: "Time from the onset", Unit: "s"}
)

// firstFew returns the people that a figure has room for, and what its caption must say of that.
func firstFew(people []*person) ([]*person, string) {
	if len(people) <= shownPeople {
		return people, ""
	}
	return people[:shownPeople], fmt.Sprintf(" These are the first %d of %d recordings.", shownPeople, len(people))
}

func (p *person) times(from, count int) []float64 {
	times := make([]float64, count)
	for i := range times {
		times[i] = p.startS + float64(from+i)/p.rateHz
	}
	return times
}

// blocks shades the trials that start between two times.
func (r *runner) blocks(p *person, times []float64) (layers []plot.Layer) {
	for task, name := range r.tasks() {
		bands := plot.Bands{Name: name, Colour: []plot.Colour{plot.Grey, plot.Green}[task]}
		for _, t := range p.trials {
			if onsetS := p.startS + float64(t.onset)/p.rateHz; t.task == task && onsetS < times[len(times)-1] {
				bands.Spans = append(bands.Spans, plot.Range{Min: onsetS, Max: min(onsetS+r.blockS, times[len(times)-1])})
			}
		}
		if bands.Spans != nil {
			layers = append(layers, bands)
		}
	}
	return layers
}

func (r *runner) drawRecordings(result *analysis.Result, people []*person) {
	people, note := firstFew(people)
	figure := plot.Figure{Title: "Haemoglobin as recorded", X: timeAxis}
	for _, p := range people {
		from := p.at(settlingS)
		times := p.times(from, p.samples-from)
		panel := plot.Panel{Y: plot.Axis{Label: p.name, Unit: "µM"}, Height: 130, Layers: r.blocks(p, times)}
		for kind, line := range kinds {
			var rows [][]float64
			for _, pair := range p.long {
				rows = append(rows, pair.raw[kind][from:])
			}
			line.X, line.Y = times, meanOf(rows)
			panel.Layers = append(panel.Layers, plot.Line{Series: line})
		}
		figure.Panels = append(figure.Panels, panel)
	}
	result.Figure("recordings", figure, "The mean of the long pairs, before any correction. The fine ripple is the pulse. A spike or a step is movement: try --motion tddr."+note)
}

func (r *runner) drawResponses(result *analysis.Result, people []*person) {
	people, note := firstFew(people)
	figure, times := plot.Figure{Title: "The mean response", X: onsetAxis, Columns: min(3, len(people))}, r.averageTimes()
	if r.versus != "" {
		figure.Columns = 2
	}
	for _, p := range people {
		for task, s := range p.responses {
			panel := plot.Panel{Title: p.name, Y: plot.Axis{Label: "Change", Unit: "µM"}, Height: 200, Layers: []plot.Layer{
				plot.Bands{Name: "block", Colour: plot.Grey, Spans: []plot.Range{{Max: r.blockS}}}, plot.Level{Colour: plot.Grey},
			}}
			if r.versus != "" {
				panel.Title = r.tasks()[task] + ", " + p.name
			}
			for kind, line := range kinds {
				ribbon := plot.Ribbon{Colour: line.Colour, X: times}
				for _, e := range s.course[kind] {
					line.X, line.Y, ribbon.Low, ribbon.High = times, append(line.Y, e.Value), append(ribbon.Low, e.Low), append(ribbon.High, e.High)
				}
				panel.Layers = append(panel.Layers, ribbon, plot.Line{Series: line, Dashed: kind == hbr})
			}
			figure.Panels = append(figure.Panels, panel)
		}
	}
	result.Figure("response", figure, "The mean of the long pairs, with its 95% interval over trials. Active cortex raises HbO within some seconds, and lowers HbR by less."+note)
}

func (r *runner) drawPairs(result *analysis.Result, people []*person) {
	var names []string
	var rows [][][]response
	for _, p := range people {
		for _, pair := range p.long {
			at := slices.Index(names, pair.name)
			if at < 0 {
				at, names, rows = len(names), append(names, pair.name), append(rows, make([][]response, len(r.tasks())))
			}
			for task, s := range pair.responses {
				rows[at][task] = append(rows[at][task], s)
			}
		}
	}
	times, courses := r.averageTimes(), make([][][]float64, len(r.tasks()))
	var reach float64
	for task := range courses {
		for _, row := range rows {
			course := grandCourse(row[task], hbo)
			courses[task], reach = append(courses[task], course), max(reach, floats.Norm(stats.Present(course), math.Inf(1)))
		}
	}
	figure := plot.Figure{Title: "HbO in each pair", X: onsetAxis, Columns: len(courses)}
	for task, name := range r.tasks() {
		figure.Panels = append(figure.Panels, plot.Panel{Title: name, Y: plot.Axis{Label: "Pair", Categories: names}, Height: min(max(15*float64(len(names)), 120), 900), Layers: []plot.Layer{
			plot.Heat{Rows: courses[task], X: plot.Range{Min: times[0], Max: times[len(times)-1]}, Scale: plot.ColourScale{Label: "HbO", Unit: "µM", Diverging: true, Range: plot.Range{Min: -reach, Max: reach}}},
			plot.Rule{Colour: plot.Black}, plot.Rule{Colour: plot.Black, X: r.blockS, Dashed: true},
		}})
	}
	result.Figure("pair-responses", figure, "The mean over trials and people; the lines are the block's start and end. The brain responds in some places. What is alike in all is more often the scalp.")
}

func (r *runner) drawMap(result *analysis.Result, people []*person) {
	if !slices.ContainsFunc(people[0].long, func(p *pair) bool { return !math.IsNaN(p.xMM + p.yMM) }) {
		return
	}
	people, note := firstFew(people)
	figure := plot.Figure{Title: "Where HbO responds", Columns: len(r.tasks())}
	for _, p := range people {
		for task, name := range r.tasks() {
			panel := plot.Panel{Title: name + ", " + p.name, X: plot.Axis{Label: "x", Unit: "mm"}, Y: plot.Axis{Label: "y", Unit: "mm"}, Height: 200}
			for _, s := range []plot.Series{{Name: unused, Colour: plot.Yellow}, {Name: unclear, Colour: plot.Grey}, {Name: rises, Colour: plot.Vermillion}, {Name: falls, Colour: plot.Blue}} {
				marks := plot.Marks{Series: s}
				for _, pair := range p.pairs {
					if pair.isShort() || pair.verdict(task) != s.Name {
						continue
					}
					if marks.X, marks.Y = append(marks.X, pair.xMM), append(marks.Y, pair.yMM); s.Name == rises || s.Name == falls {
						marks.Labels = append(marks.Labels, signal.Shorten(pair.name))
					}
				}
				if marks.X != nil {
					panel.Layers = append(panel.Layers, marks)
				}
			}
			figure.Panels = append(figure.Panels, panel)
		}
	}
	result.Figure("map", figure, "Each long pair at its place in the layout, judged after Holm's correction."+note)
}

func (r *runner) drawFilters(result *analysis.Result, p *person) {
	times := p.times(p.excerptFrom, len(p.excerpt[0]))
	figure := plot.Figure{Title: "The six filters on " + p.name, X: timeAxis, Columns: 2}
	for i, f := range filters {
		figure.Panels = append(figure.Panels, plot.Panel{Title: f.label, Y: plot.Axis{Label: "HbO", Unit: "µM"}, Height: 120, Layers: append(r.blocks(p, times),
			plot.Line{Series: plot.Series{Name: "before", Colour: plot.Blue, X: times, Y: p.excerpt[0]}, Faint: true},
			plot.Line{Series: plot.Series{Name: "after", Colour: plot.Vermillion, X: times, Y: p.excerpt[i+1]}})})
	}
	result.Figure("filters", figure, "The mean of the long pairs over the first trials. Only Kalman's filter lags, as it alone looks at nothing later.")
}
