package presence

import (
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/score/activity/timeline"
	"github.com/ambula-rehab/ambula/internal/stats"
)

func (f findings) report(result *analysis.Result) {
	bouts, inRange, changes := f.rooms.Bouts(), 0, 0
	for i, b := range bouts {
		if inRange += b.To - b.From; i > 0 && b.State != bouts[i-1].State {
			changes++
		}
	}
	result.Add(stayMetric, f.Minutes(inRange))
	result.Add(awayMetric, f.Minutes(f.Steps-inRange))
	result.Add(changesMetric, float64(changes))
	result.Add(timeMetric, f.Minutes(f.Steps))
	f.compare(result)
	result.Figure("overview", f.overview(), "The strongest beacon is usually the nearest. Blank stretches are out of range: away from home, or with the device off.")
	f.rooms.Report(result, "room", stayMetric)
	if f.activities.Names != nil {
		f.activities.Report(result, "activity", timeMetric)
	}
	if len(stats.Present(f.bpm)) > 0 {
		f.addHeart(result)
	}
}

// compare sets what was found beside the log's own labels.
func (f findings) compare(result *analysis.Result) {
	agree := func(metric analysis.Metric, t timeline.Timeline, labels []string, cure string) {
		if at := slices.IndexFunc(labels, func(label string) bool { return label != "" && timeline.Find(t.Names, label) == timeline.None }); at >= 0 {
			result.Warnf("%s: the label %.40q can never be found, which lowers %s; %s", f.path, labels[at], metric.Name, cure)
		}
		result.Add(metric, t.Agreement(labels))
	}
	const retrain = "train the model on a log that has it"
	if f.log.rooms != nil && f.isByModel {
		agree(roomAgreeMetric, f.rooms, f.log.rooms, retrain)
	} else if f.log.rooms != nil {
		agree(roomAgreeMetric, f.rooms, f.log.rooms, "say which beacon stands there with --room BEACON=ROOM")
		result.Add(strongestMetric, f.home.strongest(f.log).Agreement(f.log.rooms))
	}
	if f.log.activities != nil && f.activities.Names != nil {
		agree(actAgreeMetric, f.activities, f.log.activities, retrain)
	}
}

func (f findings) overview() plot.Figure {
	strengths := plot.Panel{Y: plot.Axis{Label: "Strength", Unit: "dBm"}}
	for beacon, name := range f.beacons {
		// A beacon has the colour of its room, if it is named for one.
		colour := timeline.Find(f.rooms.Names, f.home.rooms[f.home.roomOf[beacon]])
		if colour == timeline.None {
			colour = len(f.rooms.Names) + beacon
		}
		strengths.Layers = append(strengths.Layers, f.Line(name, plot.NthColour(colour), dsp.MovingMean(dsp.Bridge(f.dBm[beacon], reachS), 2*reachS+1)))
	}
	figure := plot.Figure{Title: "The log", X: f.Axis(), Panels: []plot.Panel{strengths}}
	add := func(heading string, t timeline.Timeline, labels []string) {
		if t.Names != nil {
			figure.Panels = append(figure.Panels, t.Panel(heading))
		}
		if labelled, err := timeline.Labelled(f.Clock, labels, t.Names); err == nil && labels != nil {
			figure.Panels = append(figure.Panels, labelled.Panel(heading+", as labelled"))
		}
	}
	add("Room", f.rooms, f.log.rooms)
	add("Activity", f.activities, f.log.activities)
	if len(stats.Present(f.bpm)) > 0 {
		figure.Panels = append(figure.Panels, plot.Panel{Y: heartAxis, Height: 90, Layers: []plot.Layer{f.Line("", plot.Black, f.bpm)}})
	}
	return figure
}

var heartAxis = plot.Axis{Label: "Heart rate", Unit: "beats/min"}

func (f findings) addHeart(result *analysis.Result) {
	result.Add(heartMetric, stats.Mean(f.bpm))
	figure := plot.Figure{Title: "Heart rate", X: heartAxis}
	for i, t := range []timeline.Timeline{f.rooms, f.activities} {
		boxes := make(plot.Boxes, len(t.Names))
		for _, b := range t.Bouts() {
			boxes[b.State].Values = append(boxes[b.State].Values, stats.Present(f.bpm[b.From:b.To])...)
		}
		for state, name := range t.Names {
			if boxes[state].Colour = plot.NthColour(state); len(boxes[state].Values) > 0 {
				result.Add(heartMetric.Of(name), stats.Mean(boxes[state].Values))
			}
		}
		if t.Names != nil {
			figure.Panels = append(figure.Panels, plot.Panel{Y: plot.Axis{Label: []string{"Room", "Activity"}[i], Categories: t.Names}, Height: 8 + 24*float64(len(t.Names)), Layers: []plot.Layer{boxes}})
		}
	}
	result.Figure("heart", figure, "Each box holds the middle half of the seconds in a room or an activity.")
}
