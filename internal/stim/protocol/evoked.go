package protocol

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/ambula-rehab/ambula/internal/stim"
)

// The words after a site's name in the marker of a stimulus.
const (
	Attended = "attended"
	Ignored  = "ignored"
)

const (
	firstRest      = 3 * time.Second
	maxUnconfirmed = 8
)

// Evoked gives single pulses on two sites in random order, while the person counts
// those on one of them. It follows Novičić, Miler-Jerković, Đorđević, Konstantinović and Savić.
type Evoked struct {
	Electrodes
	Channel                     string
	Blocks, Stimuli, LongestRun int
	Interval, Jitter, Rest      time.Duration
}

// PaperEvoked has no sites. The paper does not give its rest.
func PaperEvoked() Evoked {
	return Evoked{Electrodes: PaperElectrodes(), Blocks: 6, Stimuli: 300, LongestRun: 3, Interval: 750 * time.Millisecond, Rest: 30 * time.Second}
}

// Validate implements Protocol.
func (e Evoked) Validate() error {
	return cmp.Or(
		within("the count of sites", len(e.Sites), 1, 2), e.validate(),
		within("the count of blocks", e.Blocks, 1, 100), within("the count of stimuli", e.Stimuli, 1, 10_000),
		within("the longest run", e.LongestRun, 1, 10), within("the interval", e.Interval, 200*time.Millisecond, 10*time.Second),
		within("the jitter", e.Jitter, 0, 10*time.Second), within("the rest", e.Rest, time.Second, 10*time.Minute), e.Prescription().Validate(),
	)
}

// Prescription has the lowest frequency, which bounds what a faulty controller could ask for.
func (e Evoked) Prescription() stim.Prescription { return e.prescription(stim.MinFrequencyHz, 0) }

// Signal implements Protocol.
func (e Evoked) Signal() (string, bool) { return e.Channel, true }

// Start implements Protocol.
func (e Evoked) Start(random *rand.Rand, log Log) Run {
	r := &evokedRun{Evoked: e, random: random, log: log}
	for _, s := range e.Sites {
		r.averager.expect(marker(s, Attended))
		if len(e.Sites) > 1 {
			r.averager.expect(marker(s, Ignored))
		}
	}
	return r
}

func marker(s Site, attention string) string { return string(s.Name) + " " + attention }

// EvokedState is the progress of an Evoked.
type EvokedState struct {
	Block, Stimuli int
	// AttendedCounts has what the person should have counted in each block that has ended.
	AttendedCounts []int
	Averages       []Average
}

// evokedRun counts and marks what the gateway confirms, and not what was asked for.
type evokedRun struct {
	Evoked
	random   *rand.Rand
	log      Log
	averager averager

	stage        Stage
	now, due     time.Duration
	block        int // from 0
	given        int
	counted      int
	counts       []int
	last, inARow int
	unconfirmed  int
}

func (r *evokedRun) attended() int { return r.block % len(r.Sites) }

func (r *evokedRun) Step(now time.Duration, isHeld bool) Wish {
	r.now = now
	switch {
	case r.stage == 0:
		r.stage, r.due = Rest, now+firstRest
	case r.stage == Done, r.unconfirmed >= maxUnconfirmed:
		return Wish{}
	case isHeld:
		r.due = max(r.due, now+r.Interval)
	case now < r.due:
	case r.stage == Stimuli && r.given >= r.Stimuli:
		r.endBlock(now)
	default:
		return r.stimulate(now)
	}
	return Wish{Next: r.due}
}

func (r *evokedRun) endBlock(now time.Duration) {
	r.counts = append(r.counts, r.counted)
	if r.block+1 == r.Blocks {
		r.stage = Done
		return
	}
	r.stage, r.due, r.block, r.given, r.counted, r.inARow = Rest, now+r.Rest, r.block+1, 0, 0, 0
}

func (r *evokedRun) stimulate(now time.Duration) Wish {
	site := r.random.IntN(len(r.Sites))
	if r.inARow >= r.LongestRun {
		site = (r.last + 1) % len(r.Sites)
	}
	r.stage, r.due = Stimuli, now+r.Interval+time.Duration(r.random.Int64N(int64(r.Jitter)+1))
	if r.given+1 >= r.Stimuli {
		r.due = max(r.due, now+epochTo+epochPad) // the EEG of the last one is still to come
	}
	r.unconfirmed++
	wish := Wish{IsSingle: true, Next: r.due}
	wish.Levels[r.Sites[site].Channel-1] = 1
	return wish
}

func (r *evokedRun) Confirm(at time.Duration, channel int) {
	site := slices.IndexFunc(r.Sites, func(s Site) bool { return s.Channel == channel })
	if site < 0 || r.stage != Stimuli {
		return
	}
	if site != r.last {
		r.inARow = 0
	}
	r.last, r.inARow, r.given, r.unconfirmed = site, r.inARow+1, r.given+1, 0
	text := marker(r.Sites[site], Ignored)
	if site == r.attended() {
		text, r.counted = marker(r.Sites[site], Attended), r.counted+1
	}
	r.log.Mark(at, text)
	r.averager.mark(at, text)
}

func (r *evokedRun) Hear(at time.Duration, microvolts float64) { r.averager.hear(at, microvolts) }

func (r *evokedRun) State() State {
	s := State{
		Stage:  cmp.Or(r.stage, Rest),
		Evoked: &EvokedState{Block: r.block + 1, Stimuli: r.given, AttendedCounts: slices.Clone(r.counts), Averages: r.averager.averages()},
	}
	switch name := r.Sites[r.attended()].Name; s.Stage {
	case Rest:
		s.Instruction, s.Remaining = fmt.Sprintf("Rest. Next, count the pulses at %s.", name), max(r.due-r.now, 0)
	case Stimuli:
		s.Instruction = fmt.Sprintf("Count the pulses at %s, and keep your eyes still.", name)
	default:
		s.Instruction = "Done."
	}
	if r.unconfirmed >= maxUnconfirmed {
		s.Failure = errUnconfirmed
	}
	return s
}
