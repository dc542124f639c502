package region

import (
	"math"

	"github.com/ambula-rehab/ambula/internal/volume"
)

// Texture holds Haralick's measures of a grey-level co-occurrence matrix.
type Texture struct{ Contrast, Dissimilarity, Homogeneity, ASM, Energy, Correlation float64 }

// TextureOf counts, both ways round, the pairs of pixels that are a step apart
// and both inside the mask.
func TextureOf(m *volume.Mask, levels []uint8, right, down int) (t Texture) {
	var counts [256][256]uint32
	var pairs float64
	width, height := m.Size[0], m.Size[1]
	for y := max(-down, 0); y < height-max(down, 0); y++ {
		for x := max(-right, 0); x < width-max(right, 0); x++ {
			if i, j := y*width+x, (y+down)*width+x+right; m.Labels[i] != 0 && m.Labels[j] != 0 {
				counts[levels[i]][levels[j]]++
				counts[levels[j]][levels[i]]++
				pairs += 2
			}
		}
	}
	var mean, square float64
	for a := range counts {
		for b, n := range &counts[a] {
			if n > 0 {
				p, d := float64(n)/pairs, float64(a-b)
				t.Contrast += p * d * d
				t.Dissimilarity += p * math.Abs(d)
				t.Homogeneity += p / (1 + d*d)
				t.ASM += p * p
				mean, square = mean+p*float64(a), square+p*float64(a*a)
			}
		}
	}
	t.Energy, t.Correlation = math.Sqrt(t.ASM), 1
	if variance := square - mean*mean; variance > 1e-9 {
		t.Correlation = 1 - t.Contrast/2/variance
	}
	return t
}
