package polyp

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/image/picture/picturetest"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
)

func dice(a, b *volume.Mask) float64 {
	return 2 * float64(morph.Count(morph.And(a, b))) / float64(morph.Count(a)+morph.Count(b))
}

func wantDice(t *testing.T, outcome *analysis.Outcome, truth *volume.Mask, want float64) {
	t.Helper()
	decoded, err := png.Decode(bytes.NewReader(outcome.File("mask.png")))
	if err != nil {
		t.Fatal(err)
	}
	if got := dice(truth, morph.Where(truth.Grid, func(i int) bool { return decoded.(*image.Gray).Pix[i] == 255 })); got < want {
		t.Errorf("Dice %.3f, want %v", got, want)
	}
}

func warns(outcome *analysis.Outcome, words string) bool {
	return slices.ContainsFunc(outcome.Summary.Warnings, func(w string) bool { return strings.Contains(w, words) })
}

func TestContract(t *testing.T) {
	outcome := analysistest.Contract(t, Analysis)
	_, truth := simulate(1)
	wantDice(t, outcome, truth, 0.94)
	analysistest.Near(t, outcome, "centre_x_px", 210, 1)
	analysistest.Near(t, outcome, "centre_y_px", 148, 1)
	analysistest.Near(t, outcome, "length_px", 89, 5)
}

func TestResolutionAndLayoutDoNotMatter(t *testing.T) {
	if testing.Short() {
		t.Skip("it is slow under the race detector")
	}
	for _, scale := range []float64{0.4, 2} {
		m, truth := simulate(scale)
		// A recorder's wide screen, with lettering beside the view.
		width := m.Size[0]
		wide := volume.New(volume.NewGrid(2*width, m.Size[1], 1), 3)
		wide.IsColour, wide.White = true, 255
		for c := range m.Channels {
			for y := range m.Size[1] {
				copy(wide.Channels[c][(2*y+1)*width:], m.Channels[c][y*width:][:width])
				wide.Channels[c][2*y*width+9] = 255
			}
		}
		moved := morph.Where(wide.Grid, func(i int) bool { return i/width%2 == 1 && truth.At(i%width, i/width/2, 0) != 0 })
		wantDice(t, analysistest.Run(t, Analysis, picturetest.Save(t, wide), fmt.Sprintf("--point=%.0f,%.0f", 525*scale, 140*scale)), moved, 0.92)
	}
}

func TestEdgePointsDecideWhereTheFrameDoesNot(t *testing.T) {
	if testing.Short() {
		t.Skip("it is slow under the race detector")
	}
	flat := picturetest.Grey(200, func(x, _ int) float64 { return 150 + float64(x/199) })
	path := picturetest.Save(t, flat)
	if !warns(analysistest.Run(t, Analysis, path, "--point=100,100"), "in doubt") {
		t.Error("an outline of nothing is not in doubt")
	}
	pinned := analysistest.Run(t, Analysis, path, "--point=100,100", "--edge=120,100", "--edge=80,100", "--edge=100,80", "--edge=100,120")
	wantDice(t, pinned, morph.Ball(flat.Grid, [3]int{100, 100, 0}, 20), 0.85)
	clashing := []string{path, "--point=100,100"}
	for i := range maxPins {
		clashing = append(clashing, fmt.Sprintf("--edge=%d,100", 100+13*i))
	}
	if !warns(analysistest.Run(t, Analysis, clashing...), "cannot pass") {
		t.Error("points that no outline can pass are not named")
	}
}

func TestThePapersMethodFindsALightDisc(t *testing.T) {
	if testing.Short() {
		t.Skip("it is slow under the race detector")
	}
	m := picturetest.Grey(120, func(x, y int) float64 {
		if math.Hypot(float64(x-60), float64(y-50)) <= 22 {
			return 170 + float64(x)/2
		}
		return 80 + float64(x)/2
	})
	outcome := analysistest.Run(t, Analysis, picturetest.Save(t, m), "--point=58,52", "--method=paper")
	wantDice(t, outcome, morph.Ball(m.Grid, [3]int{60, 50, 0}, 22), 0.9)
}

func TestRefusals(t *testing.T) {
	m, _ := simulate(0.5)
	path := picturetest.Save(t, m)
	blank := picturetest.Save(t, picturetest.Grey(64, func(_, _ int) float64 { return 0 }))
	analysistest.Refusal(t, Analysis, []string{blank, "--point=9,9"}, blank, "blank")
	for args, words := range map[string]string{
		"--point=160,5": "159,119", "--point=80,60,1": "outside", "--point=2,2": "dark border",
		"--point=80,60 --edge=left": "--edge", "--point=80,60 --edge=1,500": "--edge is outside",
		"--point=80,60 --edge=9,9 --method=paper": "does not steer", "--method=rays": "point",
	} {
		analysistest.Refusal(t, Analysis, append([]string{path}, strings.Fields(args)...), words)
	}
}
