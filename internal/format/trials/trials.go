// Package trials is the table of a training in a vibrotactile code: a row for
// each trial, with its phase, the level that was given, and the answer.
package trials

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stim/protocol"
)

// MaxLevel is the highest that a table may hold.
const MaxLevel = 32

// ToRecording makes the table.
func ToRecording(trials []protocol.Trial) *signal.Recording {
	var timesS, levels, answers, responsesS []float64
	phases := signal.Text{Name: "phase"}
	for _, t := range trials {
		timesS, responsesS = append(timesS, t.Time.Seconds()), append(responsesS, t.Response.Seconds())
		levels, answers, phases.Values = append(levels, float64(t.Level)), append(answers, float64(t.Answer)), append(phases.Values, t.Stage.String())
	}
	timing := signal.TimingOf(timesS)
	return &signal.Recording{Texts: []signal.Text{phases}, Channels: []*signal.Channel{
		{Name: "level", Timing: timing, Samples: signal.SamplesOf(levels)},
		{Name: "answer", Timing: timing, Samples: signal.SamplesOf(answers)},
		{Name: "response_s", Unit: signal.Seconds, Timing: timing, Samples: signal.SamplesOf(responsesS)},
	}}
}

// Of reads the table. Without phases, all is validation. A response that is not known is negative.
func Of(rec *signal.Recording) ([]protocol.Trial, error) {
	levels, levelErr := rec.Find("level", "level", "true", "true_level", "actual", "given", "stimulus")
	answers, answerErr := rec.Find("answer", "answer", "predicted", "predicted_level", "guess", "perceived")
	if err := cmp.Or(levelErr, answerErr); err != nil {
		return nil, err
	} else if levels.Len() != answers.Len() {
		return nil, errors.New("the levels and the answers have different rows; give each trial one row")
	}
	phases, hasPhases := rec.Text("phase", "stage")
	responses, err := rec.Find("response", "response", "response_time", "reaction_time")
	if err == nil {
		responses, err = responses.In(signal.Seconds, "response")
	}
	hasResponses := err == nil && responses.Len() == levels.Len()

	var trials []protocol.Trial
	for i := range levels.Len() {
		t := protocol.Trial{Stage: protocol.Validation, Response: -1}
		t.Level, levelErr = levelOf(levels, i)
		t.Answer, answerErr = levelOf(answers, i)
		if err = cmp.Or(levelErr, answerErr); err == nil && hasPhases && i < len(phases.Values) {
			t.Stage, err = stageOf(phases.Values[i])
		}
		if err != nil {
			return nil, fmt.Errorf("trial %d: %w", i+1, err)
		}
		if hasResponses && responses.At(i) >= 0 {
			t.Response = gait.Seconds(responses.At(i))
		}
		trials = append(trials, t)
	}
	return trials, nil
}

func levelOf(c *signal.Channel, i int) (int, error) {
	switch value := c.At(i); {
	case math.IsNaN(value):
		return 0, fmt.Errorf("%s is empty; fill it in, or delete the row", c)
	case value < 1 || value > MaxLevel || value != math.Trunc(value):
		return 0, fmt.Errorf("%s is %g; number the levels from 1, up to %d", c, value, MaxLevel)
	default:
		return int(value), nil
	}
}

func stageOf(phase string) (protocol.Stage, error) {
	switch word := strings.ToLower(phase); {
	case strings.Contains(word, "learn"), strings.Contains(word, "train"):
		return protocol.Learning, nil
	case strings.Contains(word, "valid"), strings.Contains(word, "test"):
		return protocol.Validation, nil
	default:
		return 0, fmt.Errorf("the phase is %q; use learning or validation", signal.Shorten(phase))
	}
}
