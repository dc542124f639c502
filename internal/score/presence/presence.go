// Package presence tells which room a person is in, and what they do there, from
// the strength of Bluetooth beacons and a heart rate.
package presence

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/score/activity/timeline"
)

const (
	citation        = "Kirienko, “User Activity Recognition in Automated Control of Smart Environment”"
	defaultSilenceS = 30
)

var (
	stayMetric      = analysis.Metric{Name: "stay_min", Label: "Time in the home", Unit: "min", Help: "the time in range of a beacon", IsHeadline: true, Each: "room"}
	awayMetric      = analysis.Metric{Name: "out_of_range_min", Label: "Out of range", Unit: "min", Help: "the time in longer silences than `--silence`", IsHeadline: true}
	changesMetric   = analysis.Metric{Name: "room_changes", Label: "Changes of room", Help: "how often the next room is another than the last", IsHeadline: true}
	timeMetric      = analysis.Metric{Name: "time_min", Label: "Time", Unit: "min", Help: "the log's length", Each: "activity"}
	heartMetric     = analysis.Metric{Name: "heart_rate_bpm", Label: "Heart rate", Unit: "beats/min", Help: "its mean; a state is a room or an activity", Each: "state"}
	roomAgreeMetric = analysis.Metric{Name: "room_agreement_percent", Label: "Rooms as labelled", Unit: "%", Help: "the share of the seconds with a label that got its room"}
	strongestMetric = analysis.Metric{Name: "strongest_agreement_percent", Label: "By the strongest beacon alone", Unit: "%", Help: "the same, if each second is given to its strongest beacon"}
	actAgreeMetric  = analysis.Metric{Name: "activity_agreement_percent", Label: "Activities as labelled", Unit: "%", Help: "the share of the seconds with a label that got its activity"}
	roomTrustMetric = analysis.Metric{Name: "model_room_accuracy_percent", Label: "The model's accuracy, room", Unit: "%", Help: "what its training found when held out"}
	actTrustMetric  = analysis.Metric{Name: "model_activity_accuracy_percent", Label: "The model's accuracy, activity", Unit: "%", Help: "the same for activities"}
)

// Analysis is `ambula score presence`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Score, Name: "presence", Title: "Rooms and activities at home", Version: 1,
	Summary:   "The time in each room from the strength of beacons and, with a model, in each activity",
	Citations: []string{citation},
	Inputs: []analysis.Input{
		{Name: "log", Kind: analysis.TableInput, Help: "a log of the beacons' strengths, with a heart rate if there is one"},
		{Name: "model", Kind: analysis.ModelInput, Optional: true, Help: "a model of the same home from `ambula train presence`"},
	},
	Metrics: []analysis.Metric{stayMetric, awayMetric, changesMetric, timeMetric, heartMetric, roomAgreeMetric, strongestMetric, actAgreeMetric, roomTrustMetric, actTrustMetric},
	New:     func() analysis.Runner { return &scoring{source: source{silenceS: defaultSilenceS}} },
	Example: scoringExample,
}

type scoring struct {
	source
	rooms []string
}

func (s *scoring) Params() []analysis.Param {
	return append([]analysis.Param{
		analysis.List("room", &s.rooms, "the room that a beacon stands in, as BEACON=ROOM; otherwise it is named as the beacon"),
	}, s.params()...)
}

// findings is where the person was and, if a model knows activities, what they did.
type findings struct {
	*log
	home              home
	rooms, activities timeline.Timeline
	isByModel         bool
}

func (s *scoring) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	l, err := s.read(job.File("log").Path)
	if err != nil {
		return err
	}
	result.Warn(l.warnings...)
	job.Progress(0.6, "finding the rooms")
	found := findings{log: l}
	if found.home, err = s.home(l, result); err != nil {
		return err
	}
	if len(job.Files("model")) > 0 {
		if err := s.recognise(ctx, job, &found, result); err != nil {
			return err
		}
	}
	if !found.isByModel {
		found.rooms = found.home.nearest(l)
	}
	found.report(result)
	return nil
}

func (s *scoring) home(l *log, result *analysis.Result) (h home, _ error) {
	rooms := slices.Clone(l.beacons)
	for _, pair := range s.rooms {
		beacon, room, _ := strings.Cut(pair, "=")
		if room = strings.TrimSpace(room); room == "" {
			return h, fmt.Errorf("--room %.40q: write it as BEACON=ROOM", pair)
		} else if at := timeline.Find(l.beacons, beacon); at != timeline.None {
			rooms[at] = room
		} else {
			result.Warnf("%s: the beacon %.40q of --room is never heard; check its spelling, and its battery", l.path, beacon)
		}
	}
	t, err := timeline.Labelled(l.Clock, rooms, nil)
	return home{rooms: t.Names, roomOf: t.States}, err
}

func (s *scoring) recognise(ctx context.Context, job *analysis.Job, found *findings, result *analysis.Result) error {
	var w weights
	card, err := timeline.Load(job, Training, &w, result)
	if err != nil {
		return err
	}
	known, err := found.only(w.Beacons, result)
	if err != nil {
		return err
	}
	sequence := w.describe(known)
	use := func(r *timeline.Recogniser, target timeline.Target, trust analysis.Metric) (timeline.Timeline, error) {
		if r == nil {
			return timeline.Timeline{}, nil
		}
		if accuracy, has := card.Metrics[target.Metrics()[0].Name]; has {
			result.Add(trust, accuracy)
		}
		if r.Doubt(result, found.path, sequence); r.Informed != nil && !sequence.IsInformed {
			result.Warnf("%s: most of it has no heart rate, so the model does without; it may be less accurate than it says", found.path)
		}
		return r.Recognise(ctx, found.Clock, sequence)
	}
	if found.rooms, err = use(w.Room, roomTarget, roomTrustMetric); err != nil {
		return err
	}
	if found.isByModel = w.Room != nil; w.IsConfounded {
		result.Warn(confoundedWarning)
	}
	found.activities, err = use(w.Activity, activityTarget, actTrustMetric)
	return err
}

// only returns the log of a model's beacons, and tells of those that only one of the two has.
func (l *log) only(beacons []string, result *analysis.Result) (*log, error) {
	known := *l
	known.beacons, known.dBm = nil, nil
	for i, name := range l.beacons {
		if timeline.Find(beacons, name) != timeline.None {
			known.beacons, known.dBm = append(known.beacons, name), append(known.dBm, l.dBm[i])
		} else {
			result.Warnf("%s: the model does not know the beacon %.40q, and does without it", l.path, name)
		}
	}
	if len(known.beacons) == 0 {
		return nil, fmt.Errorf("%s: it has none of the model's beacons, which are %.200s; train a model in this home", l.path, strings.Join(beacons, ", "))
	} else if l.Steps*len(beacons) > maxCells {
		return nil, fmt.Errorf("%s: with the model's beacons it is past the limit of %d seconds times beacons; split it", l.path, maxCells)
	}
	for _, name := range beacons {
		if timeline.Find(l.beacons, name) == timeline.None {
			result.Warnf("%s: the model's beacon %.40q is never heard; if it has failed, the time near it goes to other rooms", l.path, name)
		}
	}
	known.findRange(l.silenceS)
	return &known, nil
}
