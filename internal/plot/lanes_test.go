package plot_test

import (
	"slices"
	"testing"

	"github.com/ambula-rehab/ambula/internal/plot"
)

func TestLanesAreAsThickAsTheirShare(t *testing.T) {
	for want, states := range map[string][]int{
		"M0 54H401V46H0z": {5, 5, -1, 99},
		"M0 52H802V48H0z": slices.Repeat([]int{5, 0}, 802*50),
	} {
		lanes := plot.Lanes{States: states, X: plot.Range{Max: 10}, Colours: make([]plot.Colour, 6)}
		if got := draw(t, square(lanes)).Marks[5].Path; got != want {
			t.Errorf("got %.60s, want %s", got, want)
		}
	}
}
