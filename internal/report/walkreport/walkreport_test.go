package walkreport_test

import (
	"io"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/report/walkreport"
	"github.com/ambula-rehab/ambula/internal/stim"
)

const ms = time.Millisecond

// steadyWalk has strides of 1.25 s, each with a swing of 0.5 s and 20 pulses.
func steadyWalk(strides int, start time.Duration) walkreport.Walk {
	w := walkreport.Walk{
		Source: "walk.csv", Origin: gait.Recorded, Sides: []gait.Side{gait.Left}, FrequencyHz: 40,
		Channels: []walkreport.Channel{{Number: 3, Muscle: stim.TibialisAnterior, Side: gait.Left, Current: 25, Width: 350 * time.Microsecond}},
	}
	for i := range strides*125 + 1 {
		at, wave := start+time.Duration(i)*10*ms, math.Sin(float64(i)*2*math.Pi/125)
		w.Frames = append(w.Frames, gait.Frame{Time: at, Side: gait.Left, Heel: wave, Metatarsal: -wave, Toe: 1, GyroDPS: 300 * wave})
		w.Latencies = append(w.Latencies, time.Duration(1+i%3)*ms)
		if i%25 == 0 {
			w.Events = append(w.Events, gait.Event{Time: at, Side: gait.Left, Phase: gait.StridePhases[i/25%5]})
		}
		if i%125 == 75 {
			for n := range time.Duration(20) {
				w.Pulses = append(w.Pulses, stim.Delivered{
					Pulse: stim.Pulse{Channel: 3, Current: 20, Width: 350 * time.Microsecond},
					Time:  at + n*25*ms, Muscle: stim.TibialisAnterior, Side: gait.Left,
				})
			}
		}
	}
	w.FramesSent = len(w.Frames)
	return w
}

func write(t *testing.T, w walkreport.Walk) string {
	t.Helper()
	var page strings.Builder
	if err := walkreport.Write(&page, w); err != nil {
		t.Fatal(err)
	}
	for _, slip := range []string{"NaN", "Inf", "%!"} {
		if strings.Contains(page.String(), slip) {
			t.Errorf("the page holds %q", slip)
		}
	}
	return page.String()
}

var tags = regexp.MustCompile(`<[^>]*>`)

func wordsOf(page string) string {
	return strings.Join(strings.Fields(tags.ReplaceAllString(page, " ")), " ")
}

func TestWhatTheReportSays(t *testing.T) {
	eachFrame := func(change func(*gait.Frame)) func(*walkreport.Walk) {
		return func(w *walkreport.Walk) {
			for i := range w.Frames {
				change(&w.Frames[i])
			}
		}
	}
	none := math.NaN()
	for name, c := range map[string]struct {
		change      func(*walkreport.Walk)
		says, omits []string
	}{
		"steady": {func(*walkreport.Walk) {}, []string{
			"Strides 6 ", "Cadence 96 steps/min", "Stride time 1.25 s", "Swing 40 %", "Loop latency 2.00 ms", "Frames recorded 751 ",
			"Push-off 250 250 to 250 250 250 20", "Tibialis anterior 3 25 20 350 120 0.84", "4 typical strides",
		}, []string{"Warning", "simulated", "current flowed"}},
		"emulated":    {func(w *walkreport.Walk) { w.Emulated = true }, []string{"No current flowed"}, nil},
		"stopped":     {func(w *walkreport.Walk) { w.Notices = []string{"<b> stop"} }, []string{"Warning &lt;b&gt; stop"}, nil},
		"frames lost": {func(w *walkreport.Walk) { w.FramesSent += 2 }, []string{"lacks 2 of the 753 frames"}, nil},
		"gyroscope only": {
			eachFrame(func(f *gait.Frame) { f.Heel, f.Metatarsal, f.Toe = none, none, none }), []string{"Gyroscope"}, []string{"Pressure"},
		},
		"pressure only": {eachFrame(func(f *gait.Frame) { f.GyroDPS = none }), []string{"Pressure"}, []string{"Gyroscope"}},
		"no events":     {func(w *walkreport.Walk) { w.Events = nil }, []string{"No whole stride", "The start of the walk", "Cadence –"}, nil},
		"no pulses":     {func(w *walkreport.Walk) { w.Pulses = nil }, []string{"No pulses were sent", "anterior 3 25 0 350 0 0.00"}, []string{"anterior (mA)"}},
		"no channels":   {func(w *walkreport.Walk) { w.Channels = nil }, []string{"20 350 120 0.84"}, nil},
		"one stall":     {func(w *walkreport.Walk) { w.Latencies[0] = time.Second }, []string{"slowest 1000.00 ms", "All above"}, nil},
		"other leg still": {
			func(w *walkreport.Walk) { w.Sides = append(w.Sides, gait.Right) },
			[]string{"Strides, left / right 6 / 0", "No whole stride was found, right leg", "Tibialis anterior, left leg"}, nil,
		},
		"one frame": {func(w *walkreport.Walk) { *w = walkreport.Walk{Frames: []gait.Frame{{}}} }, []string{"Too little"}, []string{"Leg "}},
		"nothing":   {func(w *walkreport.Walk) { *w = walkreport.Walk{} }, []string{"No sensor readings", "No command was timed"}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			w := steadyWalk(6, 0)
			c.change(&w)
			words := wordsOf(write(t, w))
			for _, text := range c.says {
				if !strings.Contains(words, text) {
					t.Errorf("it does not say %q", text)
				}
			}
			for _, text := range c.omits {
				if strings.Contains(words, text) {
					t.Errorf("it says %q", text)
				}
			}
		})
	}
}

func TestEveryTitleOfASimulatedWalkSaysSo(t *testing.T) {
	w := steadyWalk(6, 0)
	w.Origin = gait.Simulated
	titles := regexp.MustCompile(`<(title|h1)>[^<]*`).FindAllString(write(t, w), -1)
	if len(titles) < 7 {
		t.Fatalf("only these titles: %q", titles)
	}
	for _, title := range titles {
		if !strings.Contains(title, "simulated") {
			t.Errorf("%q does not", title)
		}
	}
}

func TestTheClocksZeroChangesNothing(t *testing.T) {
	if write(t, steadyWalk(6, 1_790_000_000*time.Second)) != write(t, steadyWalk(6, 0)) {
		t.Error("a walk timed in dates gives another report")
	}
}

func layersOf[L plot.Layer](f plot.Figure) []L {
	var found []L
	for _, panel := range f.Panels {
		for _, layer := range panel.Layers {
			if l, ok := layer.(L); ok {
				found = append(found, l)
			}
		}
	}
	return found
}

func TestPulsesStayInTheirPhaseWhenTheClockJumps(t *testing.T) {
	for _, restart := range []time.Duration{0, time.Second, -time.Hour, 1000 * time.Hour} {
		w, rest := steadyWalk(2, 0), steadyWalk(5, restart)
		w.Frames, w.Pulses = append(w.Frames, rest.Frames...), append(w.Pulses, rest.Pulses...)
		w.Events = append(w.Events, rest.Events...)
		figure := walkreport.Overview(w)
		// The second part is drawn from 3 s, and its last pulse is 6.225 s into it.
		if pulses := layersOf[plot.Stems](figure)[0].X; pulses[len(pulses)-1] != 9.225 || !slices.IsSorted(pulses) {
			t.Errorf("restart at %v: pulses at %v", restart, pulses)
		}
		if swings := layersOf[plot.Bands](figure)[4].Spans; swings[len(swings)-1] != (plot.Range{Min: 9, Max: 9.25}) {
			t.Errorf("restart at %v: terminal swings at %v", restart, swings)
		}
		if !strings.Contains(write(t, w), "clock jumped once") {
			t.Errorf("restart at %v: no warning", restart)
		}
	}
}

func TestAGapIsNotDrawnAcross(t *testing.T) {
	w := steadyWalk(4, 0)
	w.Frames = slices.Delete(w.Frames, 200, 220)
	heel := layersOf[plot.Line](walkreport.Overview(w))[0]
	if at := slices.IndexFunc(heel.Y, math.IsNaN); at != 200 {
		t.Errorf("the line breaks at value %d, want 200", at)
	}
}

func TestTypicalStridesLeaveOutAnOddOne(t *testing.T) {
	w := steadyWalk(10, 0)
	w.Events[4*5+2].Time += 200 * ms
	if window := walkreport.Overview(w).X.Range; window.Min < 6 {
		t.Errorf("the window %v holds the odd stride from 5 to 6.25 s", window)
	}
}

func TestScrambledTimesStillGiveAReport(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		w := steadyWalk(3, 0)
		for range 5 {
			wild := time.Duration(random.Int64() >> random.IntN(40) * int64(1-2*random.IntN(2)))
			w.Frames[random.IntN(len(w.Frames))].Time = wild
			w.Events[random.IntN(len(w.Events))].Time = wild
			w.Pulses[random.IntN(len(w.Pulses))].Time = wild
			w.Latencies[random.IntN(len(w.Latencies))] = wild
		}
		if page := write(t, w); len(page) > 1<<20 {
			t.Errorf("the page has %d bytes", len(page))
		}
	}
}

func TestALongWalkStaysSmall(t *testing.T) {
	page := write(t, steadyWalk(480, 0))
	if parts := strings.Count(page, "<details>"); len(page) > 1_500_000 || parts != 1+18 {
		t.Errorf("%d bytes in %d parts", len(page), parts)
	}
}

func BenchmarkWrite(b *testing.B) {
	for _, length := range []time.Duration{time.Minute, time.Hour} {
		w := steadyWalk(int(length/(1250*ms)), 0)
		b.Run(length.String(), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if err := walkreport.Write(io.Discard, w); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
