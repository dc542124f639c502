// Package activity measures how much a person moves from a worn accelerometer:
// the Activity Index, its levels, the use of both arms and, with a trained model,
// postures and activities.
package activity

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/score/activity/timeline"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	bai       = "Bai, Di, Xiao, Evenson, LaCroix, Crainiceanu and Buchner, “An Activity Index for Raw Accelerometry Data and Its Comparison with Other Activity Metrics”, 2016"
	dinev     = "Dinev, Draganov, Boumbarov and Brodić, “Preprocessing and Clustering Raw Accelerometer Data from Smartphones for Human Activity Recognition”"
	medarevic = "Medarević, Novičić and Marković, “Feasibility Test of Activity Index Summary Metric in Human Hand Activity Recognition”"

	// mostTurnDeg is how far a sensor may be turned from the training's before the classes are in doubt.
	mostTurnDeg = 35
)

var (
	indexMetric    = analysis.Metric{Name: "activity_index_g", Label: "Activity Index", Unit: "g", Help: "its mean over the seconds in which the sensor was worn", IsHeadline: true, Each: "label"}
	relativeMetric = analysis.Metric{Name: "relative_activity_index", Label: "Relative Activity Index", Help: "the same in multiples of the noise"}
	noiseMetric    = analysis.Metric{Name: "noise_g", Label: "Noise", Unit: "g", Help: "the device's own standard deviation, which is taken off"}
	timeMetric     = analysis.Metric{Name: "time_min", Label: "Time", Unit: "min", Help: "the time worn; a state is a level, a model's class, or a use of the arms", IsHeadline: true, Each: "state"}
	movingMetric   = analysis.Metric{Name: "moving_percent", Label: "Moving", Unit: "%", Help: "the share of that time with an index above `--moving`", IsHeadline: true}
	unwornMetric   = analysis.Metric{Name: "unworn_min", Label: "Not worn", Unit: "min", Help: "the time in which the device lay still for `--unworn` or longer"}
	missingMetric  = analysis.Metric{Name: "missing_min", Label: "Missing", Unit: "min", Help: "the time in gaps"}
	cutMetric      = analysis.Metric{Name: "cut_g", Label: "Lower border", Unit: "g", Help: "the index above which the highest level starts", Each: "level"}
	trustMetric    = analysis.Metric{Name: "model_accuracy_percent", Label: "The model's accuracy", Unit: "%", Help: "what its training found on people held out"}
	agreeMetric    = analysis.Metric{Name: "agreement_percent", Label: "Agreement with the labels", Unit: "%", Help: "the share of the windows labelled with one of the model's classes that got it"}
)

// Analysis is `ambula score activity`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Score, Name: "activity", Title: "Physical activity", Version: 1,
	Summary:   "The Activity Index of a worn accelerometer, the time at each level and, with a model, in each activity",
	Citations: []string{bai, dinev, medarevic},
	Inputs: []analysis.Input{
		{Name: "recording", Kind: analysis.SignalInput, Help: "the three axes of a worn accelerometer"},
		{Name: "model", Kind: analysis.ModelInput, Optional: true, Help: "a model from `ambula train activity`"},
		{Name: "other-arm", Kind: analysis.SignalInput, Optional: true, Help: "the other wrist at the same time, if FILE is from the affected one"},
		{Name: "rest", Kind: analysis.SignalInput, Optional: true, Help: "the same device lying still, to measure its noise"},
	},
	Metrics: []analysis.Metric{indexMetric, relativeMetric, noiseMetric, timeMetric, movingMetric, unwornMetric, missingMetric, cutMetric, trustMetric, agreeMetric, useMetric, armIndexMetric, anovaFMetric, anovaPMetric},
	New: func() analysis.Runner {
		return &scoring{epochS: 1, levels: 3, method: "index", noiseG: -1, movingG: 0.03, unwornMin: 60}
	},
	Example: scoringExample,
}

type scoring struct {
	source
	epochS, levels, unwornMin int
	cuts                      []string
	method                    string
	noiseG, movingG           float64
}

func (s *scoring) Params() []analysis.Param {
	return append([]analysis.Param{
		analysis.Integer("epoch", &s.epochS, 1, 3600, "s", "the stretch of time that gets one level"),
		analysis.Integer("levels", &s.levels, 2, maxLevels, "", "how many levels k-means finds"),
		analysis.List("cut", &s.cuts, "a fixed border between two levels instead, as an index in g, to compare recordings"),
		analysis.Choice("method", &s.method, "what is clustered: the index, or the samples as in the paper", "index", "paper"),
		analysis.Number("noise", &s.noiseG, 0, 1, "g", "the device's noise, if it is known"),
		analysis.Number("moving", &s.movingG, 0.001, 1, "g", "the index above which a second counts as moving"),
		analysis.Integer("unworn", &s.unwornMin, 0, 1440, "min", "stillness of this length means that the device was not worn; 0 keeps it all"),
	}, s.params()...)
}

func (s *scoring) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	cuts, err := parseCuts(s.cuts)
	if err != nil {
		return err
	} else if len(cuts) > 0 && s.method == "paper" {
		return errors.New("--method paper finds its own clusters; leave it or --cut out")
	}
	m, err := s.read(job.File("recording").Path)
	if err != nil {
		return err
	}
	job.Progress(0.5, "measuring")
	seconds, err := s.measure(job, m, result)
	if err != nil {
		return err
	}
	epochs := seconds.epochs(s.epochS)
	levels, cuts, err := s.findLevels(ctx, m, epochs, cuts, job.Seed(), result)
	if err != nil {
		return err
	}
	overview := plot.Figure{Title: "The recording", X: seconds.Axis(), Panels: []plot.Panel{m.panel(seconds.Clock), epochs.panel(seconds.Clock, cuts), levels.PanelOn(seconds.Clock, "Level")}}
	var classes timeline.Timeline
	if len(job.Files("model")) > 0 {
		job.Progress(0.7, "classifying")
		if classes, err = classifyMotion(ctx, job, m, seconds, result); err != nil {
			return err
		}
		overview.Panels = append(overview.Panels, classes.PanelOn(seconds.Clock, "Activity, by the model"))
	}
	labelled, err := timeline.Labelled(seconds.Clock, labelSteps(seconds.Clock, m.spans, 0), classes.Names)
	if err != nil {
		result.Warnf("%s: its labels were not used, as %v", m.path, err)
	}
	hasLabels := err == nil && len(labelled.Bouts()) > 0
	if hasLabels {
		overview.Panels = append(overview.Panels, labelled.Panel("Activity, as labelled"))
	}
	result.Figure("overview", overview, "The axes show the sensor's tilt, and the index how hard it moves. Blank stretches are gaps, or time not worn.")
	result.Figure("levels", epochs.histogram(levels), "How the time is spread over the index. Levels that stand for different activities have a valley between them.")
	levels.Report(result, "level", timeMetric)
	if classes.Names != nil {
		classes.Report(result, "activity", timeMetric)
	}
	if hasLabels {
		compareLabels(result, seconds, labelled)
	}
	for _, f := range job.Files("other-arm") {
		if err := s.compareArms(f.Path, seconds, result); err != nil {
			return err
		}
	}
	epochs.addTable(result, levels)
	return nil
}

// measure reports the index, and returns it for each second.
func (s *scoring) measure(job *analysis.Job, m *motion, result *analysis.Result) (trace, error) {
	result.Warn(m.warnings...)
	spreads := m.spreads()
	recorded := len(stats.Present(spreads))
	noiseG, err := s.noise(job, spreads, result)
	if err != nil {
		return trace{}, err
	}
	unworn := blankUnworn(spreads, noiseG, 60*s.unwornMin)
	t := newTrace(m, spreads, noiseG)
	worn := stats.Present(t.index)
	if len(worn) == 0 && unworn > 0 {
		return t, fmt.Errorf("%s: the device lay still throughout; if it was worn, give --unworn 0", m.path)
	} else if len(worn) == 0 {
		return t, fmt.Errorf("%s: every second has a gap; check the device, and the column of times", m.path)
	}
	result.Add(indexMetric, stats.Mean(worn))
	if noiseG > 0 {
		result.Add(relativeMetric, stats.Mean(worn)/noiseG)
	} else {
		result.Lack("the device's noise is 0, or the recording has no still stretch to measure it in; give --rest or --noise", relativeMetric)
	}
	result.Add(noiseMetric, noiseG)
	result.Add(timeMetric, t.Minutes(len(worn)))
	moving := slices.DeleteFunc(slices.Clone(worn), func(index float64) bool { return index <= s.movingG })
	result.Add(movingMetric, 100*float64(len(moving))/float64(len(worn)))
	result.Add(unwornMetric, t.Minutes(unworn))
	result.Add(missingMetric, t.Minutes(t.Steps-recorded))
	if unworn > 0 {
		result.Warnf("%s: the device lay still for %.0f min, which were left out as not worn; if that was sleep, raise --unworn", m.path, t.Minutes(unworn))
	}
	if len(moving) == 0 && len(s.cuts) == 0 {
		result.Warnf("%s: nothing moves in it, so its levels divide only noise", m.path)
	}
	return t, nil
}

func (s *scoring) noise(job *analysis.Job, spreads []float64, result *analysis.Result) (float64, error) {
	rest := job.Files("rest")
	if len(rest) == 0 {
		return s.ownNoise(spreads), nil
	} else if s.noiseG >= 0 {
		return 0, errors.New("--rest measures what --noise states; leave one of them out")
	}
	m, err := (&source{reading: s.reading, unit: s.unit}).read(rest[0].Path)
	if err != nil {
		return 0, err
	}
	result.Warn(m.warnings...)
	noiseG := stats.Mean(m.spreads())
	if !(noiseG <= 2*mostNoiseG) {
		return 0, fmt.Errorf("%s: the device moves in it, or every second has a gap; record it lying on a table", m.path)
	}
	return noiseG, nil
}

// ownNoise is what the user states, or else what the recording shows, or else 0.
func (s *scoring) ownNoise(spreads []float64) float64 {
	if s.noiseG >= 0 {
		return s.noiseG
	} else if noiseG := quietest(spreads); !math.IsNaN(noiseG) {
		return noiseG
	}
	return 0
}

func (s *scoring) findLevels(ctx context.Context, m *motion, epochs trace, cuts []float64, seed uint64, result *analysis.Result) (levels timeline.Timeline, _ []float64, err error) {
	switch {
	case len(stats.Present(epochs.index)) == 0:
		return levels, nil, fmt.Errorf("%s: it has no whole epoch of %d s; give a shorter --epoch", m.path, s.epochS)
	case s.method == "paper":
		levels, err = paperLevels(ctx, m, epochs, s.levels, seed, result)
		return levels, nil, err
	case len(cuts) == 0:
		if cuts, err = findCuts(ctx, epochs.index, s.levels, seed); err != nil {
			return levels, nil, err
		} else if len(cuts)+1 < s.levels {
			result.Warnf("%s: too few epochs differ for %d levels", m.path, s.levels)
		}
	}
	levels = epochs.cut(cuts)
	if len(cuts) > 0 {
		result.Add(cutMetric, cuts[len(cuts)-1])
	}
	for i, cut := range cuts {
		result.Add(cutMetric.Of(levels.Names[i+1]), cut)
	}
	return levels, cuts, nil
}

func classifyMotion(ctx context.Context, job *analysis.Job, m *motion, seconds trace, result *analysis.Result) (classes timeline.Timeline, err error) {
	var model weights
	card, err := timeline.Load(job, Training, &model, result)
	if err != nil {
		return classes, err
	}
	w, err := m.describe(ctx, model.BandHz)
	if err != nil {
		return classes, err
	}
	for step := range w.Features {
		if math.IsNaN(seconds.at(w.TimeS(step) + w.StepS/2)) {
			w.Features[step] = nil
		}
	}
	if classes, err = model.Recognise(ctx, w.Clock, w.Sequence); err != nil {
		return classes, fmt.Errorf("%s: %w", m.path, err)
	}
	model.Doubt(result, m.path, w.Sequence)
	if turnDeg := w.upright.angle(model.Upright) * 180 / math.Pi; w.IsInformed && model.Upright != (vector{}) && turnDeg > mostTurnDeg {
		result.Warnf("%s: the sensor is turned by %.0f° from how it was worn in the training; do not trust its classes, and check the order of the axes", m.path, turnDeg)
	} else if !w.IsInformed && model.Informed != nil {
		result.Warnf("%s: it has no walk to show how the sensor is worn, so sitting and standing are harder to tell apart", m.path)
	}
	if accuracy, has := card.Metrics[target.Metrics()[0].Name]; has {
		result.Add(trustMetric, accuracy)
	}
	known := slices.DeleteFunc(slices.Clone(m.spans), func(s span) bool { return timeline.Find(model.Classes, s.label) == timeline.None })
	if len(known) > 0 {
		result.Add(agreeMetric, classes.Agreement(w.labels(known)))
	} else if len(m.spans) > 0 {
		result.Lack("no label is one of the model's classes; name them with --class LABEL=NAME", agreeMetric)
	}
	return classes, nil
}
