package eeg

import (
	"math"
	"slices"
	"testing"

	"github.com/ambula-rehab/ambula/internal/signal"
)

func TestSite(t *testing.T) {
	for name, want := range map[string]string{"EEG T3-Ref": "t7", "Fp1 (µV)": "fp1", "AFz": "afz", "eeg_TP10": "tp10", "C3..": "c3", "ECG": "", "L15L": "", "F11": ""} {
		if got := Site(name); got != want {
			t.Errorf("%q is at %q, want %q", name, got, want)
		}
	}
	for site, want := range map[string][2]float64{"cz": {0, 0}, "c3": {-0.5, 0}, "t8": {1, 0}, "fz": {0, 0.5}, "o1": {-0.31, -0.95}} {
		if x, y := Position(site); math.Hypot(x-want[0], y-want[1]) > 0.01 {
			t.Errorf("%s is at %.2f, %.2f, want %v", site, x, y, want)
		}
	}
}

func TestChannelsAndMarkers(t *testing.T) {
	rec := &signal.Recording{}
	for _, name := range []string{"C3", "ECG", "Right AUX", "Accel X", "Marker", "C4"} {
		rec.Channels = append(rec.Channels, signal.NewChannel(name, "", 100, []float64{0, 2, 2, math.NaN(), 2, 1}))
	}
	rec.Channels = append(rec.Channels, signal.NewChannel("Cz", "", 100, make([]float64, 6)))
	warnings := 0
	if got, err := Channels(rec, nil, func(string) { warnings++ }); err != nil || len(got) != 2 || warnings != 1 {
		t.Errorf("got %v with %d warnings (%v), want C3 and C4, and a word on the flat Cz", got, warnings, err)
	}
	want := []signal.Event{{TimeS: 0.01, Label: "2"}, {TimeS: 0.04, Label: "2"}, {TimeS: 0.05, Label: "1"}}
	if got, err := Markers(rec); err != nil || !slices.Equal(got, want) {
		t.Errorf("markers are %v (%v), want %v", got, err, want)
	}
	if got := Blocks(rec, want); len(got) != 3 || math.Abs(got[0].DurationS-0.03) > 1e-9 {
		t.Errorf("blocks are %v, want each to last until the next", got)
	}
}
