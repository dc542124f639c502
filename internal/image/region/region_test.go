package region

import (
	"math"
	"testing"

	"github.com/ambula-rehab/ambula/internal/volume"
)

// The values are those of regionprops, graycoprops, threshold_otsu and scipy.stats,
// for a slanted ellipse with a bite out of it.
func TestAgainstScikitImage(t *testing.T) {
	m, levels := volume.NewMask(volume.NewGrid(50, 40, 1)), make([]uint8, 50*40)
	for i := range levels {
		x, y := i%50, i/50
		levels[i] = uint8((x*x + 3*y*y + x*y) / 7 % 200)
		if (x-24)*(x-24)+2*(y-19)*(y-19)-(x-24)*(y-19) < 380 && (x-38)*(x-38)+(y-22)*(y-22) > 60 {
			m.Labels[i] = 1
		}
	}
	e, hull, histogram, texture := EllipseOf(m), Hull(m), Count(Values(m, levels)), TextureOf(m, levels, -1, 1)
	tone := histogram.Tone()
	got := []float64{
		e.Area, Perimeter(m), e.Major, e.Minor, e.Orientation, EllipseOf(hull).Area, Perimeter(hull),
		tone.Mean, tone.SD, tone.Skewness, tone.Kurtosis, tone.EntropyBits, float64(histogram.Otsu(0)),
		texture.Contrast, texture.Dissimilarity, texture.Homogeneity, texture.ASM, texture.Energy, texture.Correlation,
	}
	for i, want := range []float64{726, 127.5685425, 38.12650605, 27.20553029, 0.9604713186, 898, 113.7401154, 99.53443526, 55.07341255, -0.0003846445828, -1.090690777, 7.464024746, 99, 1747.340875, 18.08295626, 0.03670654616, 0.0007973719712, 0.02823777561, 0.7105204653} {
		if !(math.Abs(got[i]-want) <= 1e-8*math.Abs(want)) {
			t.Errorf("value %d is %v, want %v", i, got[i], want)
		}
	}
}

func TestAFlatPixelIsMeasured(t *testing.T) {
	m := volume.NewMask(volume.NewGrid(1, 1, 1))
	if Hull(m).Labels[0] != 0 {
		t.Error("nothing has a hull")
	}
	m.Labels[0] = 1
	if tone := Count([]uint8{7}).Tone(); Hull(m).Labels[0] != 1 || tone != (Tone{Mean: 7}) || TextureOf(m, []uint8{7}, 1, 0) != (Texture{Correlation: 1}) {
		t.Errorf("tone %+v", tone)
	}
}
