package signal_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/signal"
)

func isSame(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

func TestSamplesKeepEveryValueExactly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, next := range map[string]func() float64{
		"int8":     func() float64 { return float64(random.IntN(256) - 128) },
		"int16":    func() float64 { return float64(max(-32768, random.IntN(70000)-37233)) },
		"int32":    func() float64 { return float64(int32(random.Uint32())) },
		"decimals": func() float64 { return float64(random.IntN(1e6)-5e5) / math.Pow10(random.IntN(5)) },
		"float32":  func() float64 { return float64(random.Float32()) },
		"float64":  func() float64 { return random.NormFloat64() * math.Pow10(random.IntN(600)-300) },
		"constant": func() float64 { return 0.3 },
		"missing":  math.NaN,
	} {
		values := make([]float64, 9000)
		for i := range values {
			if values[i] = next(); i > 5000 && i%97 == 0 {
				values[i] = math.NaN()
			}
		}
		if s := signal.SamplesOf(values); !slices.EqualFunc(s.Values(), values, isSame) || !isSame(s.At(8999), values[8999]) {
			t.Errorf("%s values changed", name)
		}
	}
}

func TestWordsKeepEveryValueExactly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, next := range map[string]func() int{
		"narrow":   func() int { return random.IntN(255) - 127 },
		"a byte":   func() int { return random.IntN(256) - 128 },
		"wide":     func() int { return random.IntN(65535) - 32767 },
		"clipped":  func() int { return max(-32768, random.IntN(300)-32800) },
		"constant": func() int { return -32768 },
	} {
		var words signal.Words
		var want []float64
		for _, count := range []int{1, 4095, 0, 300, 9000} {
			var data []byte
			for range count {
				word := next()
				data, want = append(data, byte(word), byte(word>>8)), append(want, float64(2*word+1))
			}
			words.Add(data)
		}
		if s := words.Samples().Scaled(2, 1); !slices.Equal(s.Values(), want) || s.At(5000) != want[5000] {
			t.Errorf("%s values changed", name)
		}
	}
}

func TestSummaryLeavesOutWhatIsMissing(t *testing.T) {
	for want, values := range map[string][]float64{
		"{2 -1 4 1.5}": {4, math.NaN(), math.Inf(1), -1}, "{1 NaN NaN NaN}": {math.NaN()}, "{0 1e+308 1e+308 1e+308}": {1e308, 1e308},
	} {
		if got := fmt.Sprint(signal.NewChannel("", "", 1, values).Summary()); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestRateOfFlawedTimes(t *testing.T) {
	for name, c := range map[string]struct {
		rateHz float64
		gaps   int
		time   func(i int) float64
	}{
		"rounded to ms":     {1024, 0, func(i int) float64 { return math.Round(float64(i)/1.024) / 1000 }},
		"rounded, slower":   {60, 0, func(i int) float64 { return math.Round(float64(i)/0.06) / 1000 }},
		"stamped late":      {200, 0, func(i int) float64 { return float64(i+(i%30)/29) / 200 }},
		"in bursts of four": {100, 0, func(i int) float64 { return float64(i/4) / 25 }},
		"with a pause":      {100, 1, func(i int) float64 { return float64(i+i/2000*500) / 100 }},
		"a sample lost":     {100, 0, func(i int) float64 { return float64(i+i/50) / 100 }},
	} {
		timesS := make([]float64, 3001)
		for i := range timesS {
			timesS[i] = c.time(i)
		}
		if got := signal.TimingOf(timesS); math.Abs(got.RateHz/c.rateHz-1) > 5e-4 || got.Gaps() != c.gaps {
			t.Errorf("%s: %g Hz with %d gaps", name, got.RateHz, got.Gaps())
		}
	}
}

func timed(timesS ...float64) *signal.Channel {
	return &signal.Channel{Name: "x", Timing: signal.Timing{RateHz: 1, StartS: timesS[0], TimesS: timesS}, Samples: signal.SamplesOf(timesS)}
}

func TestRegularBridgesOneLostSampleAndNoGap(t *testing.T) {
	s, err := timed(0, 1, 3, 4, 5, 6, 7, 8, 9, 10, 11, 15, 16, 17).Regular()
	if got := fmt.Sprint(s.Values); got != "[0 1 2 3 4 5 6 7 8 9 10 11 NaN NaN NaN 15 16 17]" || err != nil {
		t.Errorf("got %s, %v", got, err)
	}
	if _, err := timed(0, 1, 2, 3, 0, 1).Regular(); err == nil || !strings.Contains(err.Error(), "backwards in channel x at sample 5") {
		t.Errorf("got %v", err)
	}
	if _, err := signal.NewChannel("rr", "", 0, []float64{1}).Regular(); !errors.Is(err, signal.ErrNoRate) {
		t.Errorf("got %v", err)
	}
}

func TestAlign(t *testing.T) {
	all, err := signal.Align(timed(1, 2, 3), signal.NewChannel("fast", "", 2, []float64{0, 1, 2, 3, 4, 5}))
	if got := fmt.Sprint(all); got != "[{1 2 [1 1.5 2 2.5]} {1 2 [2 3 4 5]}]" || err != nil {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestNamesAndUnits(t *testing.T) {
	for name, want := range map[string]string{
		"Left Gyro (°/s)": "left_gyro deg/s", "leftGyro_dps": "left_gyro deg/s", "Heel (left)": "heel_left ", "EMG_mV": "emg mV",
		"acc [m/(s^2)]": "acc m/s²", "speed (m/s)": "speed m/s", "Time in ms": "time ms", "marker_m": "marker_m ",
	} {
		if key, unit := signal.SplitName(name); key+" "+string(unit) != want {
			t.Errorf("%s: got %s %s", name, key, unit)
		}
	}
}

func TestUnitIsConvertedAndNeverGuessed(t *testing.T) {
	if c, err := signal.NewChannel("knee", signal.Radians, 1, []float64{math.Pi}).In(signal.Degrees, "angle"); err != nil || math.Abs(c.At(0)-180) > 1e-12 {
		t.Error(c, err)
	}
	for _, unit := range []signal.Unit{"", signal.Volts} {
		if _, err := signal.NewChannel("knee", unit, 1, nil).In(signal.Degrees, "angle"); err == nil || !strings.Contains(err.Error(), "--column angle=knee:deg") {
			t.Errorf("got %v", err)
		}
	}
}

func TestChannelsByName(t *testing.T) {
	rec := &signal.Recording{Channels: []*signal.Channel{{Name: "EEG O1-Ref"}, {Name: "EEG O2-Ref"}, {Name: "Knee (deg)"}}}
	for name, want := range map[string]string{"o1": "EEG O1-Ref <nil>", "2": "EEG O2-Ref <nil>", "KNEE": "Knee (deg) <nil>", "EEG": "could be any of", "Cz": "no channel"} {
		if got := fmt.Sprint(rec.Channel(name)); !strings.Contains(got, want) {
			t.Errorf("%s: got %s", name, got)
		}
	}
	if c, err := rec.Find("angle", "hip", "knee"); c != rec.Channels[2] {
		t.Error(c, err)
	}
	if err := rec.Assign("angle", "O2:rad"); err != nil || rec.Assigned("angle").Unit != signal.Radians {
		t.Error(err)
	}
}

func TestBetween(t *testing.T) {
	values := make([]float64, 10_000)
	for i := range values {
		values[i] = float64(i)
	}
	rec := &signal.Recording{
		Channels: []*signal.Channel{signal.NewChannel("n", "", 100, values)},
		Events:   []signal.Event{{TimeS: 1, Label: "before"}, {TimeS: 30, DurationS: 100, Label: "through"}, {TimeS: 40.07, Label: "at"}, {TimeS: 90, Label: "after"}},
	}
	part, err := rec.Between(40.07, 90)
	if err != nil {
		t.Fatal(err)
	}
	if c := part.Channels[0]; !slices.Equal(c.Values(), values[4007:9000]) || c.At(100) != 4107 || c.StartS != 40.07 || c.Summary().Min != 4007 {
		t.Errorf("got %d samples from %g at %g s", c.Len(), c.At(0), c.StartS)
	}
	if got := fmt.Sprint(part.Events); got != "[{40.07 49.93 through} {40.07 0 at}]" {
		t.Errorf("got %s", got)
	}
	if _, err := rec.Between(500, 600); err == nil || !strings.Contains(err.Error(), "from 0 s to 130 s") {
		t.Errorf("got %v", err)
	}
}
