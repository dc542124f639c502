package presence

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/index"
	"github.com/ambula-rehab/ambula/internal/learn/classify"
	"github.com/ambula-rehab/ambula/internal/score/activity/timeline"
)

var (
	roomTarget     = timeline.Target{Name: "room", Steps: "seconds", Extra: "the heart rate"}
	activityTarget = timeline.Target{Name: "activity", Steps: "seconds", Extra: "the heart rate"}
)

// Training is `ambula train presence`.
var Training = &analysis.Descriptor{
	Family: analysis.Train, Name: "presence", Title: "Training for a home's rooms and activities", Version: 1,
	Summary:   "Learn a home's rooms and activities from labelled logs of its beacons, and test on people held out",
	Citations: []string{citation},
	Inputs:    []analysis.Input{{Name: "index", Kind: analysis.IndexInput, Help: "a table with the columns person and file, and a row for each labelled log"}},
	Metrics:   slices.Concat(roomTarget.Metrics(), activityTarget.Metrics()),
	New: func() analysis.Runner {
		return &training{method: "smoothed", source: source{silenceS: defaultSilenceS}, split: timeline.Split{Folds: 5}}
	},
	Example: trainingExample,
}

// weights is what a model file holds. A recogniser is nil if the logs had no such labels.
type weights struct {
	layout
	Room     *timeline.Recogniser `json:"room,omitempty"`
	Activity *timeline.Recogniser `json:"activity,omitempty"`
	// IsConfounded says that each room of the training had one activity.
	IsConfounded bool `json:"confounded,omitempty"`
}

func (w *weights) IsWhole() bool {
	return len(w.Beacons) <= maxBeacons && (w.Room != nil || w.Activity != nil) &&
		(w.Room == nil || w.Room.Fits(w.widths())) && (w.Activity == nil || w.Activity.Fits(w.widths()))
}

const confoundedWarning = "each room had only one activity in the training, so the model names a room's usual activity, and cannot tell what the person does"

type training struct {
	source
	split  timeline.Split
	method string
}

func (t *training) Params() []analysis.Param {
	return slices.Concat(t.split.Params(), []analysis.Param{
		analysis.Choice("method", &t.method, "a discriminant of averaged strengths, smoothed over time, or the paper's support vector machine of raw ones", "smoothed", "paper"),
	}, t.params())
}

func (t *training) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	var cells atomic.Int64
	rows, logs, err := timeline.ReadIndex(ctx, job, result, func(path string, _ index.Row) (*log, error) {
		l, err := t.read(path)
		switch {
		case err != nil:
			return nil, err
		case l.rooms == nil && l.activities == nil:
			return nil, fmt.Errorf("%s: it has no labels; name their columns with --column room=NAME or --column activity=NAME", path)
		case cells.Add(int64(l.Steps*len(l.beacons))) > maxCells:
			return nil, timeline.ErrTooManyFeatures
		}
		return l, nil
	})
	if err != nil {
		return err
	}
	if err := t.train(ctx, job, rows, logs, result); err != nil {
		return fmt.Errorf("%s: %w", job.File("index").Path, err)
	}
	return nil
}

func (t *training) train(ctx context.Context, job *analysis.Job, rows []index.Row, logs []*log, result *analysis.Result) error {
	w, seconds := weights{layout: layout{IsPaper: t.method == "paper"}, IsConfounded: isConfounded(logs)}, 0
	for _, l := range logs {
		result.Warn(l.warnings...)
		for _, name := range l.beacons {
			if timeline.Find(w.Beacons, name) == timeline.None {
				w.Beacons = append(w.Beacons, name)
			}
		}
		if seconds += l.Steps; len(w.Beacons) > maxBeacons {
			return fmt.Errorf("the logs have more than %d beacons; list those of the home with --beacon", maxBeacons)
		} else if seconds*len(w.Beacons) > maxCells {
			return timeline.ErrTooManyFeatures
		}
	}
	var rooms, activities []timeline.Recording
	for i, l := range logs {
		sequence := w.describe(l)
		if l.rooms != nil {
			rooms = append(rooms, timeline.Recording{Row: rows[i], Sequence: sequence, Labels: l.rooms})
		}
		if l.activities != nil {
			activities = append(activities, timeline.Recording{Row: rows[i], Sequence: sequence, Labels: l.activities})
		}
	}
	method := timeline.Method{Trainer: classify.Discriminant{Ridge: 0.01, Balanced: true}, MostExamples: 200_000, Change: change}
	if w.IsPaper {
		method = timeline.Method{Trainer: classify.SVM{}, MostExamples: 4000}
	}
	method.Plain, _ = w.widths()
	var split string
	fit := func(target timeline.Target, recordings []timeline.Recording) (*timeline.Recogniser, error) {
		if recordings == nil {
			return nil, nil
		}
		study, err := timeline.NewStudy(recordings, method, t.split, job.Seed())
		if err != nil {
			return nil, fmt.Errorf("for the %s: %w", target.Name, err)
		}
		split = study.Split()
		return study.Run(ctx, job, target, result)
	}
	var err error
	if w.Room, err = fit(roomTarget, rooms); err != nil {
		return err
	}
	if w.Activity, err = fit(activityTarget, activities); err != nil {
		return err
	}
	if w.IsConfounded {
		result.Warn(confoundedWarning)
	}
	content, err := json.Marshal(w)
	result.Model(content, split)
	return err
}

// isConfounded reports whether some seconds have both labels, and the room always gives the activity.
func isConfounded(logs []*log) bool {
	activityOf := map[string]string{}
	for _, l := range logs {
		for second := range min(len(l.rooms), len(l.activities)) {
			room, activity := timeline.Fold(l.rooms[second]), timeline.Fold(l.activities[second])
			if room == "" || activity == "" {
				continue
			}
			if before, isKnown := activityOf[room]; isKnown && before != activity {
				return false
			}
			activityOf[room] = activity
		}
	}
	return len(activityOf) > 0
}
