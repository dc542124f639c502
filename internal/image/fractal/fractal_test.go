package fractal

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/image/picture"
	"github.com/ambula-rehab/ambula/internal/image/picture/picturetest"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// exact is a cascade's spectrum at an order.
func exact(shares [4]float32, q float64) (p point, dimension float64) {
	var sum, logs float64
	for _, share := range shares {
		power := math.Pow(float64(share), q)
		sum, logs = sum+power, logs+power*math.Log2(float64(share))
	}
	p.alpha = -logs / sum
	p.f = q*p.alpha + math.Log2(sum)
	if q == 1 {
		return p, p.alpha
	}
	return p, math.Log2(sum) / (1 - q)
}

func TestContract(t *testing.T) {
	outcome := analysistest.Contract(t, Analysis)
	for metric, q := range map[string]float64{"alpha_min": 5, "alpha_peak": 0, "information_dimension": 1, "alpha_max": -5} {
		want, _ := exact(exampleShares, q)
		analysistest.Near(t, outcome, metric, want.alpha, 0.005)
	}
}

func TestACascadeHasItsExactSpectrum(t *testing.T) {
	shares := [4]float32{0.5, 0.25, 0.15, 0.1}
	moments, _ := measure{width: 256, height: 256, mass: cascade(shares).Channels[0]}.moments()
	for _, got := range moments {
		if want, dimension := exact(shares, got.q); math.Abs(got.alpha-want.alpha)+math.Abs(got.f-want.f)+math.Abs(got.dimension-dimension) > 1e-5 {
			t.Errorf("got %+v, want %+v and %v", got, want, dimension)
		}
	}
}

func TestEvenBrightnessIsAPlaneAtAnySize(t *testing.T) {
	even := measure{width: 131, height: 77, mass: make([]float32, 131*77)}
	for i := range even.mass {
		even.mass[i] = 0.3
	}
	moments, _ := even.moments()
	for _, got := range moments {
		if math.Abs(got.alpha-2)+math.Abs(got.f-2) > 1e-9 {
			t.Errorf("got %+v, want 2", got)
		}
	}
}

func inThirds(isKept func(x, y int) bool) *volume.Image {
	return picturetest.Shape(729, func(x, y int) bool {
		for range 6 {
			if !isKept(x%3, y%3) {
				return false
			}
			x, y = x/3, y/3
		}
		return true
	})
}

func koch() *volume.Image {
	m := picturetest.Shape(730, func(_, _ int) bool { return false })
	var draw func(from, along complex128)
	draw = func(from, along complex128) {
		if cmplx.Abs(along) < 0.9 {
			m.Channels[0][m.Index(int(real(from)), int(imag(from)), 0)] = 255
			return
		}
		for _, turn := range []float64{0, 1, -1, 0} {
			step := along / 3 * cmplx.Rect(1, turn*math.Pi/3)
			draw(from, step)
			from += step
		}
	}
	draw(0.5+0.5i, 729)
	return m
}

func TestShapesOfKnownDimension(t *testing.T) {
	if testing.Short() {
		t.Skip("it is slow under the race detector")
	}
	radius := func(x, y int) float64 { return math.Hypot(float64(x-310), float64(y-310)) }
	for _, c := range []struct {
		name         string
		picture      *volume.Image
		want, within float64
	}{
		{"line", picturetest.Shape(300, func(x, y int) bool { return y == 17 && x > 20 }), 1, 1e-9},
		{"circle", picturetest.Shape(620, func(x, y int) bool { return math.Abs(radius(x, y)-300) < 0.5 }), 1, 0.03},
		{"square", picturetest.Shape(300, func(x, y int) bool { return min(x, y) > 98 }), 2, 1e-9},
		{"disc", picturetest.Shape(620, func(x, y int) bool { return radius(x, y) < 240 }), 2, 0.05},
		{"Koch curve", koch(), math.Log(4) / math.Log(3), 0.04},
		{"Cantor dust", inThirds(func(x, y int) bool { return x != 1 && y != 1 }), math.Log(4) / math.Log(3), 0.03},
		{"Vicsek cross", inThirds(func(x, y int) bool { return x == 1 || y == 1 }), math.Log(5) / math.Log(3), 0.08},
		{"Sierpiński triangle", picturetest.Shape(512, func(x, y int) bool { return x&y == 0 }), math.Log2(3), 1e-9},
		{"Sierpiński carpet", inThirds(func(x, y int) bool { return x != 1 || y != 1 }), math.Log(8) / math.Log(3), 0.02},
	} {
		cut := picture.NewCut()
		shape, _ := cut.Shape(c.picture)
		in, err := ofShape(c.name, shape.Mask)
		if err != nil {
			t.Fatal(err)
		}
		moments, _ := in.measure.moments()
		t.Logf("%s: %.3f, exactly %.3f", c.name, moments[0].dimension, c.want)
		if math.Abs(moments[0].dimension-c.want) > c.within {
			t.Errorf("%s is further off than %v", c.name, c.within)
		}
	}
}

// brownian is a fractional Brownian surface, of dimension 3 − hurst. It is drawn
// finer and then sampled, so that it is rough down to the pixel.
func brownian(hurst float64) *volume.Image {
	const side, finer = 256, 2
	const n = side * finer
	chance, fft := rand.New(rand.NewPCG(1, 2)), fourier.NewCmplxFFT(n)
	rows := make([][]complex128, n)
	for y := range rows {
		rows[y] = make([]complex128, n)
		for x := range n {
			if f := math.Hypot(fft.Freq(x), fft.Freq(y)); f > 0 {
				rows[y][x] = complex(chance.NormFloat64(), chance.NormFloat64()) * complex(math.Pow(f, -hurst-1), 0)
			}
		}
		fft.Sequence(rows[y], rows[y])
	}
	m, column := volume.New(volume.NewGrid(side, side, 1), 1), make([]complex128, n)
	for x := range side {
		for y := range n {
			column[y] = rows[y][x*finer]
		}
		fft.Sequence(column, column)
		for y := range side {
			m.Channels[0][y*side+x] = float32(real(column[y*finer]))
		}
	}
	return m
}

func TestSurfacesOfKnownDimension(t *testing.T) {
	if testing.Short() {
		t.Skip("it is slow under the race detector")
	}
	for _, hurst := range []float64{0.2, 0.5, 0.8} {
		outcome := analysistest.Run(t, Analysis, picturetest.Save(t, brownian(hurst)))
		t.Logf("%.3f, exactly %.1f", outcome.Summary.Metrics["blanket_dimension"], 3-hurst)
		analysistest.Near(t, outcome, "blanket_dimension", 3-hurst, 0.1)
	}
	ramp := analysistest.Run(t, Analysis, picturetest.Save(t, picturetest.Grey(200, func(x, _ int) float64 { return float64(x) })))
	analysistest.Near(t, ramp, "blanket_dimension", 2, 1e-9)
	analysistest.Near(t, ramp, "surface_area_ratio", 1, 1e-9)
}

func TestABlanketOverASpikeStaysInItsCell(t *testing.T) {
	spike := surface{width: 4, heights: make([]float32, 16)}
	spike.heights[5] = 10
	// Above, each neighbour rises by 10 and the rest by 1. Below, the spike sinks by 10.
	for cell, neighbours := range map[int]float64{4: 4, 2: 2} {
		want := (16 + 9*neighbours + 16 + 9) / 2 / 16
		if got, err := spike.areas(t.Context(), 1, cell); err != nil || got[0] != want {
			t.Errorf("cells of %d: got %v, %v; want %v", cell, got, err, want)
		}
	}
}

func TestLevelSetsPartALineFromAnArea(t *testing.T) {
	m := picturetest.Shape(512, func(x, y int) bool { return y == 0 || x < 256 && y >= 256 })
	spectrum, err := measure{width: 512, height: 512, mass: m.Channels[0], isShape: true}.levelSets(t.Context(), 0.1)
	if err != nil || len(spectrum) < 2 {
		t.Fatal(spectrum, err)
	}
	for want, got := range map[float64]point{1: spectrum[0], 2: spectrum[len(spectrum)-1]} {
		if math.Abs(got.alpha-want) > 1e-9 || math.Abs(got.f-want) > 0.03 {
			t.Errorf("got %+v, want α and f of %v", got, want)
		}
	}
	analysistest.Near(t, analysistest.Run(t, Analysis, picturetest.Save(t, m), "--method=paper"), "spectrum_width", 1, 1e-9)
}

func TestAChannelAndAThresholdChooseTheShape(t *testing.T) {
	triangle := picturetest.Grey(128, func(x, y int) float64 { return float64(x + 128*(1-min(x&y, 1))) })
	m := volume.New(triangle.Grid, 3)
	m.IsColour, m.White, m.Channels[2] = true, 255, triangle.Channels[0]
	analysistest.Near(t, analysistest.Run(t, Analysis, picturetest.Save(t, m), "--channel=blue", "--threshold=127"), "box_dimension", math.Log2(3), 1e-9)
}

func TestAWhitePictureIsAFilledSquare(t *testing.T) {
	outcome := analysistest.Run(t, Analysis, picturetest.Save(t, picturetest.Shape(100, func(_, _ int) bool { return true })))
	analysistest.Near(t, outcome, "box_dimension", 2, 1e-9)
	analysistest.Near(t, outcome, "blanket_dimension", 2, 1e-9)
}

func TestBoxesCanStartAboveTheWidthOfAStroke(t *testing.T) {
	if testing.Short() {
		t.Skip("it is slow under the race detector")
	}
	coarse := picturetest.Save(t, picturetest.Shape(512, func(x, y int) bool { return (x/8)&(y/8) == 0 }))
	analysistest.Near(t, analysistest.Run(t, Analysis, coarse, "--max-box=8"), "box_dimension", 2, 1e-9)
	analysistest.Near(t, analysistest.Run(t, Analysis, coarse, "--min-box=8"), "box_dimension", math.Log2(3), 1e-9)
}

func TestRefusals(t *testing.T) {
	grey := picturetest.Save(t, cascade(exampleShares))
	analysistest.Refusal(t, Analysis, []string{grey, "--min-box=16"}, grey, "[2 4 8 16 32]")
	analysistest.Refusal(t, Analysis, []string{grey, "--measure=shape"}, grey, "--threshold")
	analysistest.Refusal(t, Analysis, []string{grey, "--channel=red"}, grey, "no colours")
	analysistest.Refusal(t, Analysis, []string{grey, "--measure=brightness", "--threshold=9"}, grey, "--measure")
	analysistest.Refusal(t, Analysis, []string{picturetest.Save(t, picturetest.Shape(64, func(_, _ int) bool { return false }))}, "blank")
	analysistest.Refusal(t, Analysis, []string{picturetest.Save(t, picturetest.Shape(64, func(x, y int) bool { return x+y < 3 }))}, "3 pixels long")
}
