package protocol_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/stim/guard"
	"github.com/ambula-rehab/ambula/internal/stim/protocol"
	"github.com/ambula-rehab/ambula/internal/stim/protocol/simulated"
)

const ms = time.Millisecond

var stimulator = stim.Limits{Channels: 8, MaxCurrent: 130, CurrentStep: 0.5, MaxWidth: ms, WidthStep: time.Microsecond, MaxFrequencyHz: 100}

type event struct {
	at   time.Duration
	text string
}

// bench joins a run to the real guard and a simulated person, a millisecond at a time.
type bench struct {
	protocol.Run
	t        *testing.T
	guard    *guard.Guard
	link     guard.Link
	person   simulated.Person
	distort  func(at time.Duration, value float64) float64
	isHeld   bool
	isDeaf   bool
	now      time.Duration
	sampled  int
	sequence uint64

	markers []event
	trials  []protocol.Trial
	pulses  []stim.Delivered
}

func random(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

func newBench(t *testing.T, p protocol.Protocol, person simulated.Person, seed uint64) *bench {
	limits := stimulator
	if p.Prescription().Channels[0].IsVibromotor {
		limits = stim.Vibromotors
	}
	b := &bench{t: t, guard: guard.New(limits, true), person: person}
	b.must(p.Validate())
	b.must(b.guard.Arm(0, guard.Arming{Session: "s", Prescription: p.Prescription(), Origin: gait.Live}))
	b.link, _ = b.guard.Attach(0, "s", 1)
	b.Run = p.Start(random(seed), b)
	return b
}

func (b *bench) must(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

func (b *bench) Trial(t protocol.Trial) { b.trials = append(b.trials, t) }

func (b *bench) Mark(at time.Duration, text string) {
	if b.markers = append(b.markers, event{at, text}); b.person != nil {
		b.person.Marker(at, text)
	}
}

func (b *bench) pass(d time.Duration) {
	values := make([]float64, 6)
	for end := b.now + d; b.now < end; {
		b.now += ms
		for b.person != nil {
			at := gait.Seconds(float64(b.sampled) / b.person.RateHz())
			if at >= b.now {
				break
			}
			if b.person.Sample(at, values); b.distort != nil {
				values[0] = b.distort(at, values[0])
			}
			b.Hear(at, values[0])
			b.sampled++
		}
		wish := b.Step(b.now, b.isHeld)
		b.sequence++
		b.must(b.guard.Command(b.now, b.link, guard.Command{Sequence: b.sequence, Issued: b.now, Levels: wish.Levels, IsSingle: wish.IsSingle, Origin: gait.Live}))
		for _, p := range b.guard.Tick(b.now).Pulses {
			if b.pulses = append(b.pulses, stim.Delivered{Pulse: p, Time: b.now}); b.person != nil {
				b.person.Pulse(b.now)
			}
			if !b.isDeaf {
				b.Confirm(b.now, p.Channel)
			}
		}
	}
}

func (b *bench) until(holds func(protocol.State) bool) protocol.State {
	b.t.Helper()
	for start := b.now; !holds(b.State()); b.pass(100 * ms) {
		if b.now-start > 10*time.Minute {
			b.t.Fatalf("it stays at %+v", b.State())
		}
	}
	return b.State()
}

func at(stage protocol.Stage) func(protocol.State) bool {
	return func(s protocol.State) bool { return s.Stage == stage }
}

func hasFailed(s protocol.State) bool { return s.Failure != nil }

func evoked() protocol.Evoked {
	e := protocol.PaperEvoked()
	e.Sites = []protocol.Site{{Channel: 2, Name: "dorsal", Current: 11}, {Channel: 5, Name: "volar", Current: 10}}
	e.Blocks, e.Stimuli, e.Rest = 2, 60, 2*time.Second
	return e
}

func TestEvokedGivesSinglePulsesInItsOrderAndMarksEach(t *testing.T) {
	for longestRun := 1; longestRun <= 3; longestRun++ {
		e := evoked()
		e.LongestRun = longestRun
		b := newBench(t, e, nil, uint64(longestRun))
		state := b.until(at(protocol.Done)).Evoked
		if len(b.pulses) != 120 || len(b.markers) != 120 {
			t.Fatalf("%d pulses and %d markers", len(b.pulses), len(b.markers))
		}
		counts, run, longest := []int{0, 0}, 0, 0
		for i, p := range b.pulses {
			site, block := slices.IndexFunc(e.Sites, func(s protocol.Site) bool { return s.Channel == p.Channel }), i/60
			want := event{p.Time, string(e.Sites[site].Name) + " ignored"}
			if site == block {
				want.text, counts[block] = string(e.Sites[site].Name)+" attended", counts[block]+1
			}
			if run++; i%60 == 0 || p.Channel != b.pulses[i-1].Channel {
				run = 1
			}
			longest = max(longest, run)
			if b.markers[i] != want || p.Current != e.Sites[site].Current || p.Width != 250*time.Microsecond || i%60 > 0 && p.Time-b.pulses[i-1].Time != 750*ms {
				t.Fatalf("pulse %d is %+v, with the marker %v", i, p, b.markers[i])
			}
		}
		if longest != longestRun || !slices.Equal(counts, state.AttendedCounts) {
			t.Errorf("the longest run is %d of %d, and the counts are %v, not %v", longest, longestRun, state.AttendedCounts, counts)
		}
	}
}

func TestTheRunningAverageShowsAttentionAndRejectsArtefacts(t *testing.T) {
	b := newBench(t, evoked(), simulated.NewEEG(random(1)), 1)
	b.distort = func(at time.Duration, value float64) float64 {
		switch {
		case at > 10*time.Second && at < 10*time.Second+750*ms:
			return math.NaN()
		case at > 20*time.Second && at < 21*time.Second:
			return value + 300*math.Sin(20*at.Seconds())
		}
		return value + 20_000 // an amplifier's offset
	}
	epochs, rejected := 0, 0
	for _, a := range b.until(at(protocol.Done)).Evoked.Averages {
		want, i := 0.0, (simulated.P300At-protocol.EpochFrom)/protocol.EpochStep
		if strings.HasSuffix(a.Marker, " attended") {
			want = simulated.P300UV
		}
		atPulse := a.MeanUV[-protocol.EpochFrom/protocol.EpochStep]
		if math.Abs(a.MeanUV[i]-want) > 3*a.ErrorUV[i] || a.ErrorUV[i] > 1.2 || math.Abs(atPulse) > 2 {
			t.Errorf("%s is %.1f ± %.1f µV at 300 ms, and %.1f at the pulse", a.Marker, a.MeanUV[i], a.ErrorUV[i], atPulse)
		}
		epochs, rejected = epochs+a.Epochs, rejected+a.Rejected
	}
	if epochs+rejected != 120 || rejected < 3 || rejected > 5 {
		t.Errorf("%d epochs, and %d rejected", epochs, rejected)
	}
}

func TestTheNextPulseIsNoWaveInTheRunningAverage(t *testing.T) {
	e := evoked()
	e.Interval = simulated.P300At
	for _, a := range newBench(t, e, simulated.NewEEG(random(1)), 1).until(at(protocol.Done)).Evoked.Averages {
		i := (e.Interval - protocol.EpochFrom) / protocol.EpochStep
		if spike := a.MeanUV[i] - (a.MeanUV[i-4]+a.MeanUV[i+4])/2; spike > 4 {
			t.Errorf("%s has a spike of %.1f µV", a.Marker, spike)
		}
	}
}

func TestAHeldRunGivesNothingAndLosesNothing(t *testing.T) {
	b := newBench(t, evoked(), nil, 1)
	b.pass(10 * time.Second)
	before := len(b.pulses)
	b.isHeld = true
	if b.pass(20 * time.Second); len(b.pulses) != before {
		t.Error("a pulse came while it was held")
	}
	b.isHeld = false
	if b.until(at(protocol.Done)); len(b.pulses) != 120 {
		t.Errorf("%d pulses", len(b.pulses))
	}
}

func TestStimuliThatAreNeverConfirmedEndTheRun(t *testing.T) {
	for _, p := range []protocol.Protocol{evoked(), protocol.PaperCoding(protocol.Burst)} {
		b := newBench(t, p, nil, 1)
		if training, ok := b.Run.(*protocol.Training); ok {
			b.must(training.Begin(b.now))
		}
		b.isDeaf = true
		b.until(hasFailed)
		before := len(b.pulses)
		if b.pass(5 * time.Second); len(b.pulses) != before || len(b.trials) > 0 {
			t.Errorf("%T went on", p)
		}
	}
}

// steady is EMG whose strength the test sets.
type steady struct {
	simulated.Person
	random         *rand.Rand
	rateHz, effort float64
}

func (s *steady) RateHz() float64 { return s.rateHz }

func (s *steady) Sample(_ time.Duration, values []float64) {
	values[0] = 0.01 + s.effort // an envelope
	if s.rateHz >= 200 {
		values[0] = 512 + values[0]*float64(1-2*s.random.IntN(2))
	}
}

func TestFeedbackMapsTheCalibratedEffortToLevels(t *testing.T) {
	sites := []protocol.Site{{Channel: 1, Name: "a", Current: 3}, {Channel: 2, Name: "b", Current: 4}, {Channel: 3, Name: "c", Current: 5}, {Channel: 8, Name: "d", Current: 6}}
	for name, tc := range map[string]struct {
		sites    []protocol.Site
		rateHz   float64
		channels []int
		currents []stim.Milliamps
	}{
		"vibromotors":      {nil, 1000, []int{1, 3, 5, 7}, []stim.Milliamps{50, 50, 50, 50}},
		"a site each":      {sites, 2000, []int{1, 2, 3, 8}, []stim.Milliamps{3, 4, 5, 6}},
		"a slow envelope":  {nil, 50, []int{1, 3, 5, 7}, []stim.Milliamps{50, 50, 50, 50}},
		"one site for all": {[]protocol.Site{{Channel: 4, Name: "a", Least: 2, Current: 5}}, 1000, []int{4, 4, 4, 4}, []stim.Milliamps{2, 3, 4, 5}},
	} {
		t.Run(name, func(t *testing.T) {
			f := protocol.DefaultFeedback()
			f.Sites, f.Duration = tc.sites, 20*time.Second
			person := &steady{Person: simulated.NewEMG(nil), random: random(1), rateHz: tc.rateHz}
			b := newBench(t, f, person, 1)
			b.until(at(protocol.Maximum))
			person.effort = 1
			b.until(at(protocol.Relax))
			if b.pass(2 * time.Second); len(b.pulses) > 0 {
				t.Fatal("feedback began before the person let go")
			}
			person.effort = 0
			b.until(at(protocol.Feeding))
			// The levels begin at 6, 19.5, 33 and 46.5% of the maximum.
			for i, effort := range []float64{0.12, 0.26, 0.4, 0.9} {
				person.effort = effort
				b.pass(1500 * ms)
				state, last := b.State().Feedback, b.pulses[len(b.pulses)-1]
				if state.Level != i+1 || math.Abs(state.EffortPercent-100*effort) > 3 || last.Channel != tc.channels[i] || last.Current != tc.currents[i] || b.now-last.Time > 20*ms {
					t.Errorf("an effort of %g gives %+v and %+v", effort, state, last)
				}
			}
			b.distort = func(time.Duration, float64) float64 { return math.NaN() }
			silentFrom := b.now + 25*ms
			if b.until(at(protocol.Done)); b.pulses[len(b.pulses)-1].Time > silentFrom {
				t.Error("missing samples gave feedback")
			}
		})
	}
}

func TestFeedbackNeedsAContractionThatStandsOut(t *testing.T) {
	b := newBench(t, protocol.DefaultFeedback(), &steady{Person: simulated.NewEMG(nil), random: random(1), rateHz: 1000}, 1)
	if err := b.until(hasFailed).Failure; !strings.Contains(err.Error(), "electrodes") || len(b.pulses) > 0 || b.now < 21*time.Second {
		t.Errorf("%v at %v, with %d pulses", err, b.now, len(b.pulses))
	}
}

func TestTheCodesAreThePapers(t *testing.T) {
	for level := 1; level <= 8; level++ {
		feel := func(code protocol.Code) []stim.Delivered {
			b := newBench(t, protocol.PaperCoding(code), nil, 1)
			b.pass(ms)
			b.must(b.Run.(*protocol.Training).Feel(b.now, level))
			b.pass(2 * time.Second)
			return b.pulses
		}
		spatial := feel(protocol.Spatial)
		if len(spatial) != 100 || slices.ContainsFunc(spatial, func(p stim.Delivered) bool { return p.Channel != level || p.Current != 35 }) {
			t.Errorf("spatial level %d: %v", level, spatial)
		}
		cycle := time.Duration([]int{450, 400, 350, 300, 250, 200, 150, 100}[level-1]) * ms
		drive := []stim.Milliamps{100, 92, 85, 78, 71, 64, 57, 50}[level-1]
		bursts := feel(protocol.Burst)
		if want := 4 * 5 * []int{4, 4, 5, 6, 7, 8, 11, 16}[level-1]; len(bursts) != want {
			t.Errorf("burst level %d has %d pulses, want %d", level, len(bursts), want)
		}
		for _, p := range bursts {
			if (p.Time-ms)%cycle >= 50*ms || p.Channel%2 == 0 || p.Current != drive {
				t.Fatalf("burst level %d: %+v", level, p)
			}
		}
	}
}

func TestTrainingHasThreePhasesAndTellsOnlyInLearning(t *testing.T) {
	c := protocol.PaperCoding(protocol.Spatial)
	c.LearningTrials, c.ValidationTrials = 8, 25
	b := newBench(t, c, nil, 3)
	training := b.Run.(*protocol.Training)
	if training.Answer(b.now, 1) == nil || training.Feel(b.now, 9) == nil {
		t.Error("it took an answer in familiarisation, or a ninth level")
	}
	b.must(training.Begin(b.now))
	b.pass(3500 * ms)
	b.isHeld = true // in the middle of the first trial
	b.pass(time.Second)
	b.isHeld = false
	var given [9]int
	for i := range 33 {
		b.pulses = nil
		state := b.until(func(s protocol.State) bool { return s.Coding.IsAwaitingAnswer })
		felt := b.pulses[0].Channel
		if state.Coding.Last != nil || len(b.pulses) != 100 || training.Feel(b.now, 1) == nil {
			t.Fatalf("trial %d had %d pulses: %+v", i, len(b.pulses), state.Coding)
		}
		answer := felt%8 + 1
		b.must(training.Answer(b.now, answer))
		trial, told := b.trials[i], b.State().Coding.Last
		if trial.Level != felt || trial.Answer != answer || (told != nil) != (i < 8) || (trial.Stage == protocol.Learning) != (i < 8) || training.Answer(b.now, answer) == nil {
			t.Fatalf("trial %d on motor %d: %+v, told as %+v", i, felt, trial, told)
		}
		given[felt]++
	}
	if b.State().Stage != protocol.Done || slices.Min(given[1:]) != 4 || slices.Max(given[1:]) != 5 {
		t.Errorf("%v, after each level came %v times", b.State().Stage, given[1:])
	}
}

func TestWrongSettingsAreNamed(t *testing.T) {
	withEvoked := func(edit func(*protocol.Evoked)) protocol.Protocol { e := evoked(); edit(&e); return e }
	withSites := func(sites ...protocol.Site) protocol.Protocol {
		f := protocol.DefaultFeedback()
		f.Sites = sites
		return f
	}
	for want, p := range map[string]protocol.Protocol{
		"count of sites":  protocol.PaperEvoked(),
		"no current":      withEvoked(func(e *protocol.Evoked) { e.Sites[0].Current = stim.Milliamps(math.NaN()) }),
		"mA/cm²":          withEvoked(func(e *protocol.Evoked) { e.Sites[0].Current = 30 }),
		"listed twice":    withEvoked(func(e *protocol.Evoked) { e.Sites[0].Channel = 5 }),
		"no channel 9":    withEvoked(func(e *protocol.Evoked) { e.Sites[0].Channel = 9 }),
		"own name":        withEvoked(func(e *protocol.Evoked) { e.Sites[0].Name = "volar" }),
		"site's name":     withEvoked(func(e *protocol.Evoked) { e.Sites[0].Name = "=1+1" }),
		"interval":        withEvoked(func(e *protocol.Evoked) { e.Interval = 10 * ms }),
		"2 sites for 4":   withSites(evoked().Sites...),
		"a least current": withSites(evoked().Sites[0]),
		"not a code":      protocol.PaperCoding("morse"),
	} {
		if err := p.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestPercentNeverReachesAStimulatorAsMilliamps(t *testing.T) {
	if stimulator.Check(protocol.PaperCoding(protocol.Burst).Prescription()) == nil || stim.Vibromotors.Check(evoked().Prescription()) == nil {
		t.Error("a prescription fits the other kind of device")
	}
}
