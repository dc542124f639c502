package lacunarity

import (
	"bytes"
	"encoding/json"
	"fmt"
	"image/jpeg"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/image/picture/picturetest"
	"github.com/ambula-rehab/ambula/internal/realdata"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
)

// byHand is the paper's formula over the occupied boxes of a grid, pixel by pixel.
func byHand(shape *volume.Mask, size, step int) float64 {
	var counts []float64
	var mean, variance float64
	for y := 0; y < shape.Size[1]; y += step {
		for x := 0; x < shape.Size[0]; x += step {
			count := 0.0
			for row := y; row < min(y+size, shape.Size[1]); row++ {
				for column := x; column < min(x+size, shape.Size[0]); column++ {
					count += float64(shape.Labels[row*shape.Size[0]+column])
				}
			}
			if count > 0 {
				counts, mean = append(counts, count), mean+count
			}
		}
	}
	mean /= float64(len(counts))
	for _, c := range counts {
		variance += (c - mean) * (c - mean) / float64(len(counts))
	}
	return variance / (mean * mean)
}

func exampleByHand(stepsInABox int) (mean float64) {
	shape := morph.Between(vessels().Grid, vessels().Channels[0], 1, 255)
	for size := 3; size <= 19; size += 2 {
		mean += byHand(shape, size, size/stepsInABox) / 9
	}
	return mean
}

func TestContract(t *testing.T) {
	analysistest.Near(t, analysistest.Contract(t, Analysis), "lacunarity", exampleByHand(1), 1e-9)
}

func TestGlidingAndRandomBoxes(t *testing.T) {
	path, want := picturetest.Save(t, vessels()), exampleByHand(2)
	analysistest.Near(t, analysistest.Run(t, Analysis, path, "--boxes=gliding"), "lacunarity", want, 1e-9)
	analysistest.Near(t, analysistest.Run(t, Analysis, path, "--boxes=random", "--covers=10"), "lacunarity", want, 0.01)
}

func TestStripsCountAsOnePictureOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	chance, sizes := rand.New(rand.NewPCG(1, 2)), []int{2, 5, 7}
	for _, height := range []int{7, 42, 43, 200} {
		shape := morph.Where(volume.NewGrid(7+height%11, height, 1), func(int) bool { return chance.IntN(5) == 0 })
		var results [][]Scale
		for _, cores := range []int{1, 3} {
			runtime.GOMAXPROCS(cores)
			scales, err := Boxes{Placement: Gliding}.Count(t.Context(), shape, sizes)
			if results = append(results, scales); err != nil || !slices.Equal(scales, results[0]) {
				t.Fatalf("%d rows on %d cores: %v, %v", height, cores, results, err)
			}
		}
		for i, size := range sizes {
			if got, want := results[0][i].OfOccupied(), byHand(shape, size, size/2); !(math.Abs(got-want) < 1e-12) {
				t.Errorf("%d rows, boxes of %d: got %v, want %v", height, size, got, want)
			}
		}
	}
}

func TestScatteredPixelsAreBinomial(t *testing.T) {
	const p = 0.1
	chance := rand.New(rand.NewPCG(1, 2))
	path := picturetest.Save(t, picturetest.Shape(400, func(_, _ int) bool { return chance.Float64() < p }))
	for _, boxes := range []string{"standard", "random"} {
		outcome := analysistest.Run(t, Analysis, path, "--boxes="+boxes, "--min-box=4", "--max-box=4")
		analysistest.Near(t, outcome, "lacunarity_with_empty_boxes", (1-p)/(16*p), 0.03)
	}
}

func TestAMaskReadsTheSameHoweverItIsSaved(t *testing.T) {
	if testing.Short() {
		t.Skip("it is slow under the race detector")
	}
	want, original := exampleByHand(1), vessels()
	negative, coloured := vessels(), volume.New(original.Grid, 3)
	coloured.IsColour, coloured.White = true, 255
	for i, v := range original.Channels[0] {
		negative.Channels[0][i], coloured.Channels[i%2*2][i] = 255-v, v
	}
	var lossy bytes.Buffer
	lossyPath := filepath.Join(t.TempDir(), "mask.jpg")
	if err := jpeg.Encode(&lossy, original.Slice(0), nil); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(lossyPath, lossy.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, args := range [][]string{
		{picturetest.Save(t, negative)}, {picturetest.Save(t, coloured)}, {lossyPath},
		{picturetest.Save(t, negative), "--threshold=0", "--foreground=dark"},
	} {
		analysistest.Near(t, analysistest.Run(t, Analysis, args...), "lacunarity", want, 1e-4)
	}
}

func TestRefusals(t *testing.T) {
	mask := picturetest.Save(t, vessels())
	ramp := picturetest.Save(t, picturetest.Grey(64, func(x, _ int) float64 { return float64(4 * x) }))
	blank := picturetest.Save(t, picturetest.Shape(64, func(_, _ int) bool { return false }))
	analysistest.Refusal(t, Analysis, []string{ramp}, ramp, "--threshold")
	lit := picturetest.Save(t, picturetest.Grey(64, func(x, y int) float64 { return float64(min(x/16, 1) * (192 + y)) }))
	analysistest.Refusal(t, Analysis, []string{lit}, lit, "two tones")
	analysistest.Refusal(t, Analysis, []string{blank}, blank, "two tones")
	analysistest.Refusal(t, Analysis, []string{ramp, "--threshold=300"}, ramp, "one side")
	analysistest.Refusal(t, Analysis, []string{ramp, "--max-box=65"}, ramp, "at least 65")
	analysistest.Refusal(t, Analysis, []string{mask, "--min-box=21"}, "0 sizes")
	analysistest.Refusal(t, Analysis, []string{picturetest.Save(t, volume.New(volume.NewGrid(32, 32, 3), 1))}, "3 slices")
}

func TestRetinasAgreeWithAnIndependentProgram(t *testing.T) {
	if testing.Short() {
		t.Skip("the masks have 8 million pixels each")
	}
	content, err := os.ReadFile(realdata.Path(t, "images/retina-hrf/expected.json"))
	if err != nil {
		t.Fatal(err)
	}
	var expected struct {
		Images map[string]struct {
			Standard, Gliding float64
			WithEmpty         float64 `json:"standard_with_empty_boxes"`
		}
	}
	if err := json.Unmarshal(content, &expected); err != nil {
		t.Fatal(err)
	}
	outcome := analysistest.Run(t, Analysis, realdata.Path(t, "images/retina-hrf/original-tiff/01_h.tif"))
	analysistest.Near(t, outcome, "lacunarity", expected.Images["01_h"].Standard, 1e-9)
	analysistest.Near(t, outcome, "lacunarity_with_empty_boxes", expected.Images["01_h"].WithEmpty, 1e-9)
	outcome = analysistest.Run(t, Analysis, realdata.Path(t, "images/retina-hrf/masks/02_dr.png"), "--boxes=gliding")
	analysistest.Near(t, outcome, "lacunarity", expected.Images["02_dr"].Gliding, 1e-9)
}

func BenchmarkGlidingBoxes(b *testing.B) {
	shape := morph.Between(vessels().Grid, vessels().Channels[0], 1, 255)
	for i, count := range []func(size int) float64{
		func(size int) float64 { return byHand(shape, size, size/2) },
		func(size int) float64 {
			t := sum(shape, 0, shape.Size[1], nil).grid(size, size/2, shape.Size[1])
			return t.lacunarity(t.occupied)
		},
	} {
		b.Run(fmt.Sprint("summed=", i == 1), func(b *testing.B) {
			for b.Loop() {
				if math.IsNaN(count(11)) {
					b.Fatal("no lacunarity")
				}
			}
		})
	}
}
