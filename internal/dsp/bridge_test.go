package dsp

import (
	"fmt"
	"math"
	"testing"
)

func TestBridgeFillsOnlyShortInnerGaps(t *testing.T) {
	gap := math.NaN()
	got := fmt.Sprint(Bridge([]float64{gap, 1, gap, gap, 4, gap, gap, gap, 8, gap}, 2))
	if want := "[NaN 1 2 3 4 NaN NaN NaN 8 NaN]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
