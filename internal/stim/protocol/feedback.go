package protocol

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/ambula-rehab/ambula/internal/stim"
)

const (
	restFor, strainFor = 3 * time.Second, 4 * time.Second
	calibrationTries   = 3
	// These are shares of the range.
	deadZone, hysteresis = 0.1, 0.02

	electrodeHz     = 50
	electrodeRampUp = 100 * time.Millisecond
	// lowest is the level that gives a site's least current, as 0 gives none.
	lowest = 1e-6
)

// LevelMarker is the form of the marker of a change of level.
const LevelMarker = "level %d"

// Feedback lets a person feel the strength of a contraction as one of several levels.
// It follows Dosen, Mamidanna, Tchimino, Gasparic and Jorgovanovic, who give no numbers.
type Feedback struct {
	// Electrodes has a site for each level, or one for all. With none, vibromotors are used.
	Electrodes
	Channel                        string
	Levels                         int
	RangePercent, VibrationPercent float64
	Duration                       time.Duration
}

// DefaultFeedback has four levels on vibromotors.
func DefaultFeedback() Feedback {
	return Feedback{Electrodes: PaperElectrodes(), Levels: 4, RangePercent: 60, VibrationPercent: 50, Duration: 5 * time.Minute}
}

// Validate implements Protocol.
func (f Feedback) Validate() error {
	err := cmp.Or(
		within("the count of levels", f.Levels, 2, stim.MaxChannels), f.validate(), within("the range in percent", f.RangePercent, 10, 100),
		within("the vibration in percent", f.VibrationPercent, 1, 100), within("the duration", f.Duration, time.Second, 2*time.Hour),
	)
	switch {
	case err != nil:
		return err
	case len(f.Sites) > 1 && len(f.Sites) != f.Levels:
		return fmt.Errorf("there are %d sites for %d levels; give a site for each level, or one for all", len(f.Sites), f.Levels)
	case len(f.Sites) == 1 && !(f.Sites[0].Least > 0 && f.Sites[0].Least < f.Sites[0].Current):
		return fmt.Errorf("on one site the levels differ in current; give %s a least current that is just felt, below its %g mA", f.Sites[0].Name, f.Sites[0].Current)
	}
	return f.Prescription().Validate()
}

// Prescription implements Protocol.
func (f Feedback) Prescription() stim.Prescription {
	if len(f.Sites) == 0 {
		return vibromotors(f.VibrationPercent, around(f.Levels))
	}
	return f.prescription(electrodeHz, electrodeRampUp)
}

// Signal implements Protocol.
func (f Feedback) Signal() (string, bool) { return f.Channel, true }

// Start implements Protocol.
func (f Feedback) Start(_ *rand.Rand, log Log) Run {
	return &feedbackRun{Feedback: f, log: log, channels: f.Prescription().Channels, envelopeNow: math.NaN()}
}

// Thresholds returns where each level begins, in percent of the maximum.
func (f Feedback) Thresholds() (percents []float64) {
	for i := range f.Levels {
		percents = append(percents, f.RangePercent*(deadZone+(1-deadZone)*float64(i)/float64(f.Levels)))
	}
	return percents
}

// FeedbackState is the EMG and its level.
type FeedbackState struct {
	EffortPercent float64
	Level         int
	Thresholds    []float64
}

type feedbackRun struct {
	Feedback
	log      Log
	channels []stim.Channel

	envelope           Envelope
	envelopeNow        float64
	resting, straining []float64
	calibration        Calibration
	refusal            error
	refusals           int

	stage Stage
	// left is the time of the stage that has yet to run.
	left, now time.Duration
	level     int
}

func (r *feedbackRun) Confirm(time.Duration, int) {}

func (r *feedbackRun) Hear(at time.Duration, value float64) {
	r.envelopeNow = r.envelope.Step(at, value)
	switch r.stage {
	case Rest:
		r.resting = append(r.resting, r.envelopeNow)
	case Maximum:
		r.straining = append(r.straining, r.envelopeNow)
	}
}

func (r *feedbackRun) enter(stage Stage, length time.Duration) {
	r.stage, r.left = stage, length
	r.log.Mark(r.now, stage.String())
}

func (r *feedbackRun) Step(now time.Duration, isHeld bool) (wish Wish) {
	if !isHeld {
		r.left -= now - r.now
	}
	r.now = now
	switch {
	case r.stage == Done, r.refusals == calibrationTries:
	case isHeld && r.stage <= Maximum:
		r.stage = 0 // the person may not have seen what to do
	case isHeld:
	default:
		r.advance()
	}
	level := 0
	if r.stage == Feeding && !isHeld {
		level = r.levelNow()
	}
	if level != r.level {
		r.level = level
		r.log.Mark(now, fmt.Sprintf(LevelMarker, level))
	}
	switch {
	case level == 0:
	case len(r.channels) == 1:
		wish.Levels[r.channels[0].Number-1] = max(lowest, float64(level-1)/float64(r.Levels-1))
	default:
		wish.Levels[r.channels[level-1].Number-1] = 1
	}
	return wish
}

func (r *feedbackRun) advance() {
	switch {
	case r.stage == 0:
		r.resting, r.straining = nil, nil
		r.enter(Rest, restFor)
	case r.stage == Relax:
		if r.effort() < r.Thresholds()[0] { // or feedback would begin at its strongest
			r.enter(Feeding, r.Duration)
		}
	case r.left > 0:
	case r.stage == Rest:
		r.enter(Maximum, strainFor)
	case r.stage == Maximum:
		if r.calibration, r.refusal = Calibrate(r.resting, r.straining); r.refusal == nil {
			r.enter(Relax, 0)
		} else {
			r.stage, r.refusals = 0, r.refusals+1
		}
	default:
		r.enter(Done, 0)
	}
}

func (r *feedbackRun) effort() float64 { return r.calibration.Percent(r.envelopeNow) }

// levelNow leaves a level only by a margin, so that it does not flicker at a threshold.
func (r *feedbackRun) levelNow() (level int) {
	for i, threshold := range r.Thresholds() {
		if i < r.level {
			threshold -= hysteresis * r.RangePercent
		}
		if r.effort() >= threshold {
			level = i + 1
		}
	}
	return level
}

func (r *feedbackRun) State() State {
	s := State{Stage: cmp.Or(r.stage, Rest), Remaining: max(r.left, 0), Feedback: &FeedbackState{Level: r.level, Thresholds: r.Thresholds()}}
	if s.Stage > Maximum && !math.IsNaN(r.effort()) {
		s.Feedback.EffortPercent = max(r.effort(), 0)
	}
	switch {
	case s.Stage == Rest && r.refusal != nil:
		s.Instruction = "Once more, as the contraction did not stand out. Relax the muscle."
	case s.Stage == Rest:
		s.Instruction = "Relax the muscle, and get ready to contract it."
	case s.Stage == Maximum:
		s.Instruction = "Contract as hard as you can."
	case s.Stage == Relax:
		s.Instruction = "Let go."
	case s.Stage == Feeding:
		s.Instruction = "Contract, and feel each level."
	default:
		s.Instruction = "Done."
	}
	if r.refusals == calibrationTries {
		s.Failure = r.refusal
	}
	return s
}
