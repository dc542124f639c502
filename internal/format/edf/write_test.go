package edf_test

import (
	"io"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/format/edf"
	"github.com/ambula-rehab/ambula/internal/format/filetest"
	"github.com/ambula-rehab/ambula/internal/signal"
)

func writeAndRead(t *testing.T, rec *signal.Recording) (back *signal.Recording, warnings string) {
	t.Helper()
	var file strings.Builder
	all, err := edf.Write(&file, rec)
	if err != nil {
		t.Fatal(err)
	}
	return filetest.Files{"a.edf": file.String()}.Read(t, "a.edf"), strings.Join(all, "\n")
}

func TestAnyRateAndRangeReadsBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, rateHz := range []float64{0.5, 12.8, 31.25, 100, 2000.0 / 13.5, 1000 / 5.005, 2048} {
		for range 5 {
			size := math.Pow10(random.IntN(16) - 9)
			centre, values := size*random.NormFloat64()*3, make([]float64, 20+random.IntN(3000))
			for i := range values {
				values[i] = centre + size*random.Float64()
			}
			back, _ := writeAndRead(t, &signal.Recording{Channels: []*signal.Channel{signal.NewChannel("x", "", rateHz, values)}})
			c := back.Channels[0]
			for i, want := range values {
				if !(math.Abs(c.At(i)-want) < size/2000) || math.Abs(c.Time(i)*rateHz-float64(i)) > 0.05 {
					t.Fatalf("%g Hz, sample %d: %g at %g s, want %g", rateHz, i, c.At(i), c.Time(i), want)
				}
			}
			if got := c.Len() - c.Summary().Missing; got != len(values) {
				t.Fatalf("%g Hz: %d samples, want %d", rateHz, got, len(values))
			}
		}
	}
}

func TestEventsGapsAndClockReadBack(t *testing.T) {
	c := signal.NewChannel("left tibialis anterior (µV)", signal.Microvolts, 2, []float64{-5, math.NaN(), 700})
	c.StartS = 60.5
	rec := &signal.Recording{
		Start: time.Date(2026, 3, 1, 9, 30, 0, 0, time.UTC), Channels: []*signal.Channel{c},
		Events: []signal.Event{{TimeS: 1, Label: "early"}, {TimeS: 61, DurationS: 0.25, Label: "步态\x14+9"}},
	}
	back, warnings := writeAndRead(t, rec)
	filetest.Want(t, back, "left tibia anter [µV] 2@0.5: -5 NaN 700", "-59+0 early", "1+0.25 步态 +9")
	if !back.Start.Equal(rec.Start.Add(time.Minute)) {
		t.Errorf("it starts at %v", back.Start)
	}
	for _, want := range []string{"add 60 s", "no missing value", "shortened"} {
		if !strings.Contains(warnings, want) {
			t.Errorf("no warning of %q in %s", want, warnings)
		}
	}
}

func TestUnevenSamplesAreResampled(t *testing.T) {
	c := &signal.Channel{Name: "x", Timing: signal.Timing{RateHz: 4, TimesS: []float64{0, 0.375, 0.5, 0.75}}, Samples: signal.SamplesOf([]float64{0, 3, 4, 6})}
	back, warnings := writeAndRead(t, &signal.Recording{Channels: []*signal.Channel{c}})
	if filetest.Want(t, back, "x [] 4@0: 0 2 4 6"); !strings.Contains(warnings, "resampled") {
		t.Errorf("the warnings are %q", warnings)
	}
}

func TestLongLabelsKeepWhatTellsThemApart(t *testing.T) {
	back, _ := writeAndRead(t, &signal.Recording{Channels: []*signal.Channel{
		signal.NewChannel("Shimmer_952D_Gyro_X_CAL", "", 1, []float64{1}), signal.NewChannel("Shimmer_952D_Accel_LN_X_CAL", "", 1, []float64{2}),
	}})
	filetest.Want(t, back, "Gyro_X_CAL [] 1@0: 1", "Accel_LN_X_CAL [] 1@0: 2")
}

func TestEventsAlone(t *testing.T) {
	back, _ := writeAndRead(t, &signal.Recording{Events: []signal.Event{{TimeS: 30, DurationS: 30, Label: "rest"}}})
	filetest.Want(t, back, "30+30 rest")
}

func TestWhatEDFCannotHold(t *testing.T) {
	for want, c := range map[string]*signal.Channel{
		"no sampling rate": signal.NewChannel("rr", "", 0, []float64{1}),
		"more than EDF+":   signal.NewChannel("x", "", 1, []float64{0, 1e300}),
		"nearly all gaps":  {Timing: signal.Timing{RateHz: 1000, TimesS: []float64{0, 1e6}}, Samples: signal.SamplesOf([]float64{1, 2})},
	} {
		if _, err := edf.Write(io.Discard, &signal.Recording{Channels: []*signal.Channel{c}}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
