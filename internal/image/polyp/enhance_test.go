package polyp

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestErosionTakesTheLeastInADisc(t *testing.T) {
	const width, height = 17, 9
	chance, samples := rand.New(rand.NewPCG(1, 2)), make([]float32, width*height)
	for i := range samples {
		samples[i] = chance.Float32()
	}
	for _, radius := range []int{1, 4, 12} {
		for i, got := range eroded(samples, width, radius) {
			want := samples[i]
			for j, v := range samples {
				if x, y := i%width-j%width, i/width-j/width; x*x+y*y <= radius*radius {
					want = min(want, v)
				}
			}
			if got != want {
				t.Fatalf("radius %d, sample %d: got %v, want %v", radius, i, got, want)
			}
		}
	}
}

func TestDenoisingHalvesNoiseAndKeepsAnEdge(t *testing.T) {
	const side, noise = 64, 0.05
	step := func(i int) float64 { return float64(i % side / 33) }
	chance, samples := rand.New(rand.NewPCG(1, 2)), make([]float32, side*side)
	for i := range samples {
		samples[i] = float32(step(i) + noise*chance.NormFloat64())
	}
	var squares float64
	for i, v := range denoised(samples, side) {
		squares += math.Pow(float64(v)-step(i), 2)
	}
	if left := math.Sqrt(squares / side / side); left > 0.55*noise {
		t.Errorf("an error of %v is left, of %v", left, noise)
	}
}

func TestEqualisingRaisesFaintContrastWithinItsLimit(t *testing.T) {
	const side = 128
	samples := make([]float32, side*side)
	for i := range samples {
		samples[i] = 0.4 + float32(i%16)/255
	}
	samples[0], samples[1] = 0, 1
	middle := equalised(samples, side)[side*side/2+side/2:]
	if gain := (middle[15] - middle[0]) / (15.0 / 255); gain < 2 || gain > 4 {
		t.Errorf("the contrast grew %v times, want 2 to 4", gain)
	}
}
