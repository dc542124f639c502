package control_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/gaittest"
	"github.com/ambula-rehab/ambula/internal/gait/walker"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/stim/control"
)

// The example's channels, as indexes of Levels.
const tibialis, gastrocnemius = 2, 3

func newController(t *testing.T, sides ...gait.Side) *control.Controller {
	t.Helper()
	c, err := control.New(stim.Example(sides...))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// liftOff is what the controller did at one true toe-off.
type liftOff struct {
	at, lead     time.Duration
	isOn         bool
	isPredicting bool
	isPulledDown bool
}

func liftOffs(c *control.Controller, frames []gait.Frame, truth []gait.Event) (all []liftOff) {
	var offAt time.Duration
	for _, f := range frames {
		for len(truth) > 0 && truth[0].Time <= f.Time {
			if e, levels := truth[0], c.Levels(); e.Phase == gait.InitialSwing {
				all = append(all, liftOff{e.Time, e.Time - offAt, levels[tibialis] > 0, c.Position(e.Side).Predicting, levels[gastrocnemius] > 0})
			}
			truth = truth[1:]
		}
		if c.Step(f); c.Levels()[tibialis] == 0 {
			offAt = f.Time
		}
	}
	return all
}

func TestRegularStridesArePredicted(t *testing.T) {
	for _, cadence := range []float64{50, 80, 110} {
		s := walker.Hemiparetic()
		s.CadenceSPM, s.Duration = cadence, time.Minute
		frames, truth := gaittest.Foot(t, s, gait.Left)
		for _, l := range liftOffs(newController(t, gait.Left), frames, truth)[5:] {
			if !l.isOn || !l.isPredicting || l.isPulledDown || l.lead < stim.DefaultLead*3/4 || l.lead > 3*stim.DefaultLead {
				t.Errorf("%g steps/min: %+v, want tibialis anterior alone, about %v ahead", cadence, l, stim.DefaultLead)
			}
		}
	}
}

func TestGastrocnemiusWorksInEachStepAndNotAfter(t *testing.T) {
	frames, truth := gaittest.Foot(t, walker.Hemiparetic(), gait.Left)
	c, on := newController(t, gait.Left), 0
	for _, f := range frames {
		if c.Step(f); c.Levels()[gastrocnemius] == 0 {
			continue
		}
		if on++; f.Time > truth[len(truth)-1].Time {
			t.Fatalf("it is on at %v, after the last step", f.Time)
		}
	}
	if each := time.Duration(on*len(gait.StridePhases)/len(truth)) * 10 * time.Millisecond; each < 100*time.Millisecond {
		t.Errorf("it works for %v a step", each)
	}
}

func TestIrregularStridesAreReactedTo(t *testing.T) {
	s := walker.Hemiparetic()
	s.Duration = time.Minute
	frames, truth := gaittest.Foot(t, s, gait.Left)
	// From 20 s on, the strides take 0.7, 1 and 1.45 times as long in turn.
	const irregular = 20 * time.Second
	pace, strides := 1.0, 0
	var last, stretched time.Duration
	next := 0
	for i, f := range frames {
		stretched += time.Duration(pace * float64(f.Time-last))
		last, frames[i].Time = f.Time, stretched
		frames[i].GyroDPS /= pace
		for ; next < len(truth) && truth[next].Time <= f.Time; next++ {
			if truth[next].Time = stretched; truth[next].Phase == gait.HeelContact && f.Time > irregular {
				pace, strides = [...]float64{1.45, 1, 0.7}[strides%3], strides+1
			}
		}
	}
	late := slices.DeleteFunc(liftOffs(newController(t, gait.Left), frames, truth), func(l liftOff) bool { return l.at < irregular+5*time.Second })
	for _, l := range late {
		if !l.isOn || l.isPredicting {
			t.Errorf("%+v, want tibialis anterior on by reacting", l)
		}
	}
	if len(late) < 15 {
		t.Fatalf("only %d irregular strides", len(late))
	}
}

func TestNoInputLeavesAMuscleOn(t *testing.T) {
	walk, err := walker.Simulate(walker.Hemiparetic())
	if err != nil {
		t.Fatal(err)
	}
	wild := []float64{math.NaN(), math.Inf(1), math.Inf(-1), math.MaxFloat64, -1e150, 0, 400, -400}
	const longestBurst = 5 * time.Second
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 0))
		c, chance, cut := newController(t, gait.Left, gait.Right), math.Pow(10, -4*random.Float64()), 1000+random.IntN(2000)
		var offAt [stim.MaxChannels]time.Duration
		var held [gait.SideCount]gait.Frame
		for i, f := range walk.Frames {
			for _, value := range []*float64{&f.Heel, &f.Metatarsal, &f.Toe, &f.GyroDPS} {
				if random.Float64() < chance {
					*value = wild[random.IntN(len(wild))]
				}
			}
			if i < cut {
				held[f.Side] = f
			}
			held[f.Side].Time = f.Time // past the cut, the sensors hang
			c.Step(held[f.Side])
			for channel, level := range c.Levels() {
				if level == 0 {
					offAt[channel] = f.Time
				} else if !(level > 0 && level <= 1) || f.Time-offAt[channel] > longestBurst {
					t.Fatalf("seed %d: channel %d is at %g, and has been on since %v at %v", seed, channel+1, level, offAt[channel], f.Time)
				}
			}
		}
		if levels := c.Levels(); levels != (stim.Levels{}) {
			t.Errorf("seed %d: %v long after the sensors hung", seed, levels)
		}
	}
}

func TestDeadInsoleGetsNoPulses(t *testing.T) {
	walk, err := walker.Simulate(walker.Hemiparetic())
	if err != nil {
		t.Fatal(err)
	}
	c := newController(t, gait.Left, gait.Right)
	var most stim.Levels
	for _, f := range walk.Frames {
		if f.Side == gait.Right {
			f = gait.Frame{Time: f.Time, Side: f.Side}
		}
		c.Step(f)
		for i, level := range c.Levels() {
			most[i] = max(most[i], level)
		}
	}
	if want := (stim.Levels{1, 1, 1, 1}); most != want {
		t.Errorf("the highest levels are %v, want %v", most, want)
	}
}

func TestSuspendHoldsUntilPushOff(t *testing.T) {
	frames, _ := gaittest.Foot(t, walker.Hemiparetic(), gait.Left)
	c := newController(t, gait.Left)
	for len(frames) > 1000 || c.Position(gait.Left).Phase != gait.InitialSwing {
		c.Step(frames[0])
		frames = frames[1:]
	}
	c.Suspend(gait.Left)
	for _, f := range frames {
		e, _ := c.Step(f)
		if isOn := c.Levels() != (stim.Levels{}); isOn != (e.Phase == gait.PushOff) {
			t.Fatalf("at %v in %v the levels are %v", f.Time, c.Position(gait.Left).Phase, c.Levels())
		} else if isOn {
			return
		}
	}
	t.Error("stimulation never resumes")
}
