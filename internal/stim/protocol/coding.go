package protocol

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/ambula-rehab/ambula/internal/stim"
)

const (
	betweenTrials = 1500 * time.Millisecond
	// confirmWithin is for the gateway's word on a trial's last pulses.
	confirmWithin = 100 * time.Millisecond
	// A trial with less than this share of its pulses was not the level that was meant.
	wholeFrom = 0.8
	maxTrials = 1000
)

// Coding trains a person in a Code, in the three phases of its paper.
type Coding struct {
	Code                             Code
	LearningTrials, ValidationTrials int
	VibrationPercent                 float64
}

// PaperCoding returns the paper's experiment with a code.
func PaperCoding(code Code) Coding {
	if code == Spatial {
		return Coding{Code: code, LearningTrials: 80, ValidationTrials: 80, VibrationPercent: 35}
	}
	return Coding{Code: code, LearningTrials: 24, ValidationTrials: 25, VibrationPercent: 100}
}

// Validate implements Protocol.
func (c Coding) Validate() error {
	if c.Code != Burst && c.Code != Spatial {
		return fmt.Errorf("%.40q is not a code; use %s or %s", c.Code, Burst, Spatial)
	}
	return cmp.Or(
		within("the count of learning trials", c.LearningTrials, 1, maxTrials), within("the count of validation trials", c.ValidationTrials, 1, maxTrials),
		within("the vibration in percent", c.VibrationPercent, 10, 100),
	)
}

// Prescription implements Protocol.
func (c Coding) Prescription() stim.Prescription {
	return vibromotors(c.VibrationPercent, c.Code.motors())
}

// Signal implements Protocol.
func (Coding) Signal() (string, bool) { return "", false }

// Start returns a *Training.
func (c Coding) Start(random *rand.Rand, log Log) Run {
	return &Training{coding: c, random: random, log: log, stage: Familiarisation}
}

// Trial is a level that was given, and the answer.
type Trial struct {
	Time          time.Duration
	Stage         Stage
	Level, Answer int
	// Response counts from the end of the level.
	Response time.Duration
}

// CodingState is the progress of a Training. It never tells the level of a trial that has no answer.
type CodingState struct {
	Trial, Trials    int
	IsAwaitingAnswer bool
	// Last is set in learning, from an answer until the next trial.
	Last *Trial
}

type step uint8

const (
	waiting step = iota
	giving
	asking
)

// Training is the Run of a Coding.
type Training struct {
	coding Coding
	random *rand.Rand
	log    Log

	stage Stage
	// levels are those of the stage's trials, of which answered are done.
	levels   []int
	answered int
	last     *Trial

	step              step
	level             int
	due, startedAt    time.Duration
	isHeld            bool
	confirmed, broken int
}

// Hear implements Run.
func (*Training) Hear(time.Duration, float64) {}

// Confirm implements Run.
func (t *Training) Confirm(time.Duration, int) { t.confirmed++ }

// Step implements Run.
func (t *Training) Step(now time.Duration, isHeld bool) Wish {
	t.isHeld = isHeld
	switch {
	case t.stage == Done, t.step == asking, t.broken >= maxUnconfirmed:
		return Wish{}
	case isHeld:
		t.putBack(now)
		return Wish{}
	case t.step == waiting && t.stage == Familiarisation:
		return Wish{}
	case t.step == waiting && now < t.due:
		return Wish{Next: t.due}
	case t.step == waiting:
		t.give(now, t.levels[t.answered])
	}
	code := t.coding.Code
	if elapsed := now - t.startedAt; elapsed < code.Length() {
		levels, next := code.at(t.level, elapsed)
		return Wish{Levels: levels, Next: t.startedAt + next}
	}
	switch {
	case t.stage == Familiarisation:
		t.step = waiting
	case float64(t.confirmed) >= wholeFrom*float64(code.pulses(t.level)):
		t.step, t.broken = asking, 0
	case now >= t.startedAt+code.Length()+confirmWithin:
		t.broken++
		t.putBack(now)
	}
	return Wish{}
}

func (t *Training) give(now time.Duration, level int) {
	t.step, t.level, t.startedAt, t.confirmed, t.last = giving, level, now, 0, nil
	t.log.Mark(now, t.stage.String()+" "+fmt.Sprintf(LevelMarker, level))
}

// putBack returns a level that was cut short to a random place among those to come, so that it is no clue.
func (t *Training) putBack(now time.Duration) {
	if rest := t.levels[t.answered:]; t.step == giving && len(rest) > 0 {
		other := t.random.IntN(len(rest))
		rest[0], rest[other] = rest[other], rest[0]
		t.log.Mark(now, "cut short")
	}
	t.step, t.due = waiting, now+betweenTrials
}

// enter deals the levels as evenly as the count allows, in random order.
func (t *Training) enter(now time.Duration, stage Stage, trials int) {
	t.stage, t.levels, t.answered = stage, nil, 0
	for len(t.levels) < trials {
		for _, i := range t.random.Perm(CodeLevels) {
			t.levels = append(t.levels, i+1)
		}
	}
	t.levels = t.levels[:trials]
	t.random.Shuffle(trials, func(i, j int) { t.levels[i], t.levels[j] = t.levels[j], t.levels[i] })
	t.step, t.due = waiting, now+2*betweenTrials
}

var errFamiliarised = errors.New("familiarisation is over")

// Feel gives a level of the person's choice, in familiarisation.
func (t *Training) Feel(now time.Duration, level int) error {
	switch err := within("the level", level, 1, CodeLevels); {
	case err != nil:
		return err
	case t.stage != Familiarisation:
		return errFamiliarised
	case t.isHeld:
		return errors.New("output is off; resume first")
	}
	t.give(now, level)
	return nil
}

// Begin ends familiarisation.
func (t *Training) Begin(now time.Duration) error {
	if t.stage != Familiarisation {
		return errFamiliarised
	}
	t.enter(now, Learning, t.coding.LearningTrials)
	return nil
}

// Answer takes the level that the person felt.
func (t *Training) Answer(now time.Duration, level int) error {
	if err := within("the level", level, 1, CodeLevels); err != nil {
		return err
	} else if t.step != asking {
		return errors.New("no trial waits for an answer; feel the whole of the next one first")
	}
	trial := Trial{Time: t.startedAt, Stage: t.stage, Level: t.level, Answer: level, Response: now - t.startedAt - t.coding.Code.Length()}
	t.log.Trial(trial)
	if t.stage == Learning {
		t.last = &trial
	}
	t.answered, t.step, t.due = t.answered+1, waiting, now+betweenTrials
	switch {
	case t.answered < len(t.levels):
	case t.stage == Learning:
		t.enter(now, Validation, t.coding.ValidationTrials)
	default:
		t.stage = Done
	}
	return nil
}

// State implements Run.
func (t *Training) State() State {
	s := State{Stage: t.stage, Coding: &CodingState{
		Trial: min(t.answered+1, len(t.levels)), Trials: len(t.levels), IsAwaitingAnswer: t.step == asking, Last: t.last,
	}}
	switch {
	case t.stage == Familiarisation:
		s.Instruction = "Choose a level to feel it. Begin when you can tell them apart."
	case t.stage == Done:
		s.Instruction = "Done."
	case t.step == asking:
		s.Instruction = "Which level was that?"
	case t.step == giving:
		s.Instruction = "Feel this one."
	case t.last == nil:
		s.Instruction = "Get ready."
	case t.last.Answer == t.last.Level:
		s.Instruction = fmt.Sprintf("Right: it was %d.", t.last.Level)
	default:
		s.Instruction = fmt.Sprintf("It was %d, not %d.", t.last.Level, t.last.Answer)
	}
	if t.broken >= maxUnconfirmed {
		s.Failure = errUnconfirmed
	}
	return s
}
