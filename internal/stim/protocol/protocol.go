// Package protocol holds the sensory protocols: stimulation that is meant to be
// felt. Each gives the prescription to arm with, and a Run that asks for levels,
// as a walk's pattern does. The guard decides every pulse.
//
// A Run is a pure state machine on the session's clock. It is not safe for concurrent use.
package protocol

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/ambula-rehab/ambula/internal/stim"
)

// Protocol is the settings of an Evoked, a Feedback or a Coding.
type Protocol interface {
	// Validate reports the first setting that is wrong.
	Validate() error
	Prescription() stim.Prescription
	// Signal names the channel that it follows, if it follows one.
	Signal() (channel string, isNeeded bool)
	Start(random *rand.Rand, log Log) Run
}

// Run is a protocol under way.
type Run interface {
	// Step says what to ask of the gateway. While it is held, by a pause or by
	// doubt, it asks for nothing, and repeats what was cut short.
	Step(now time.Duration, isHeld bool) Wish
	// Hear takes the next sample of its channel. A voltage is in µV.
	Hear(at time.Duration, value float64)
	// Confirm takes a pulse that the device was sent.
	Confirm(at time.Duration, channel int)
	State() State
}

// Wish is what a run asks for.
type Wish struct {
	Levels   stim.Levels
	IsSingle bool
	// Next, if it is not 0, is when Step must be called again at the latest.
	Next time.Duration
}

// Log hears what belongs in the recording.
type Log interface {
	Mark(at time.Duration, text string)
	Trial(Trial)
}

// Stage is a part of a protocol.
type Stage uint8

// The stages, in the order of the API's.
const (
	Rest Stage = iota + 1
	Stimuli
	Maximum
	Relax
	Feeding
	Familiarisation
	Learning
	Validation
	Done
)

// String is also the stage's marker.
func (s Stage) String() string {
	names := []string{"", "rest", "stimuli", "maximum", "relax", "feedback", "familiarisation", "learning", "validation", "done"}
	if int(s) >= len(names) {
		return ""
	}
	return names[s]
}

// State is a run at one moment. One of its last three fields is set.
type State struct {
	Stage       Stage
	Instruction string
	Remaining   time.Duration
	// Failure says why it cannot go on.
	Failure error

	Evoked   *EvokedState
	Feedback *FeedbackState
	Coding   *CodingState
}

// errUnconfirmed ends a run that would otherwise repeat a stimulus for ever.
var errUnconfirmed = errors.New("the gateway does not confirm the stimuli; check that each current is at least one of the device's steps, that the computer is not overloaded, and NATS")

// Site is one electrode.
type Site struct {
	Channel int
	Name    stim.Site
	// No pulse passes Current. Least is that of the lowest level of a feedback on one site.
	Current, Least stim.Milliamps
}

// Electrodes are sites that share a pulse width and a size.
type Electrodes struct {
	Sites   []Site
	Width   time.Duration
	AreaCM2 float64
}

// PaperElectrodes has no sites, and the width and size of Novičić et al.
func PaperElectrodes() Electrodes { return Electrodes{Width: 250 * time.Microsecond, AreaCM2: 0.785} }

func (e Electrodes) prescription(frequencyHz float64, rampUp time.Duration) stim.Prescription {
	p := stim.Prescription{FrequencyHz: frequencyHz}
	for _, s := range e.Sites {
		p.Channels = append(p.Channels, stim.Channel{
			Number: s.Channel, Site: s.Name, MotorThreshold: s.Least, Current: s.Current, PainThreshold: s.Current,
			Width: e.Width, ElectrodeCM2: e.AreaCM2, RampUp: rampUp, LongestOn: stim.MaxLongestOn,
		})
	}
	return p
}

func (e Electrodes) validate() error {
	for i, s := range e.Sites {
		switch err := s.Name.Validate(); {
		case err != nil:
			return err
		case !(s.Current > 0):
			return fmt.Errorf("site %s has no current; find one that is felt clearly and moves no muscle", s.Name)
		case !(s.Least >= 0 && s.Least <= s.Current):
			return fmt.Errorf("site %s has a least current of %g mA; use 0 to its current of %g", s.Name, s.Least, s.Current)
		case slices.ContainsFunc(e.Sites[:i], func(other Site) bool { return other.Name == s.Name }):
			return fmt.Errorf("two sites are named %s; give each its own name", s.Name)
		}
	}
	return nil
}

// vibromotors prescribes some of an array's motors, at its highest rate, so that bursts keep their length.
func vibromotors(percent float64, numbers []int) stim.Prescription {
	p := stim.Prescription{FrequencyHz: stim.Vibromotors.MaxFrequencyHz}
	for _, n := range numbers {
		p.Channels = append(p.Channels, stim.Channel{
			Number: n, Site: stim.Site(fmt.Sprintf("motor-%d", n)), IsVibromotor: true,
			Current: stim.Milliamps(percent), PainThreshold: stim.Milliamps(percent), LongestOn: stim.MaxLongestOn,
		})
	}
	return p
}

// around returns so many motors, spread evenly over the ring.
func around(count int) (numbers []int) {
	for i := range count {
		numbers = append(numbers, 1+i*stim.MaxChannels/count)
	}
	return numbers
}

func within[T ~int | ~int64 | ~float64](what string, value, least, most T) error {
	if value >= least && value <= most {
		return nil
	}
	return fmt.Errorf("%s is %v; use %v to %v", what, value, least, most)
}
