package headct

import (
	"fmt"
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/image/pictureclass"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/filter"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
)

const zonesAcross, paperSide = 8, 512

// zones has a value for each zone, row by row.
type zones [zonesAcross * zonesAcross]float64

// zonesOf returns the share of each zone that a square mask covers.
func zonesOf(m *volume.Mask) (z zones) {
	width := m.Size[0]
	step := width / zonesAcross
	for i, label := range m.Labels {
		z[i/width/step*zonesAcross+i%width/step] += float64(label) / float64(step*step)
	}
	return z
}

// paperZones counts the pixels of the whole picture that are above the middle
// of its range, as shares of the fullest zone.
func paperZones(s slice) zones {
	s = s.resized(paperSide, paperSide)
	middle := (slices.Min(s.samples) + slices.Max(s.samples)) / 2
	z := zonesOf(morph.Where(s.Grid, func(i int) bool { return s.samples[i] > middle }))
	fullest := max(slices.Max(z[:]), 1e-9)
	for i := range z {
		z[i] /= fullest
	}
	return z
}

func (m method) zones(s slice, b *brain) zones {
	if m == paper {
		return paperZones(s)
	}
	return zonesOf(b.dense)
}

func (m method) describe(s slice, b *brain) (f pictureclass.Features) {
	if m == paper {
		for i, value := range paperZones(s) {
			f.Add(fmt.Sprintf("zone_%d", i+1), fmt.Sprintf("Zone %d", i+1), "", value)
		}
		return f
	}
	// A lesion may lie anywhere, so zones count by rank and not by place. Roots and
	// logarithms keep large lesions from hiding the step between none and a small one.
	bright := zonesOf(morph.Open(b.above(2), 1))
	var lopsided zones
	for i := range lopsided {
		mirror := i + zonesAcross - 1 - 2*(i%zonesAcross)
		lopsided[i] = max(bright[i]-bright[mirror], 0)
	}
	addRanks := func(name, label string, z zones) {
		slices.Sort(z[:])
		for _, rank := range []int{1, 2, 4} {
			f.Add(fmt.Sprintf("%s_zone_%d", name, rank), fmt.Sprintf("%s, zone of rank %d", label, rank), "root of share", math.Sqrt(z[len(z)-rank]))
		}
	}
	addRanks("dense", "Dense", zonesOf(b.dense))
	addRanks("bright", "Bright", bright)
	addRanks("lopsided", "Brighter than its mirror", lopsided)
	f.Add("dense_area", "Dense area", "log pixels", math.Log1p(float64(morph.Count(b.dense))/minDense))
	for _, sigma := range []float64{1.5, 3} {
		blurred := filter.Gaussian(square, b.excess, sigma)
		f.Add(fmt.Sprintf("peak_%g", 2*sigma), fmt.Sprintf("Peak over %g pixels", 2*sigma), "log spreads", math.Log1p(float64(max(slices.Max(blurred), 0))))
	}
	return f
}

// look is the brain's coarse pattern, which another copy of the slice shares at any size or contrast.
func (b *brain) look() []float64 {
	clipped := make([]float32, len(b.excess))
	for i, v := range b.excess {
		clipped[i] = min(max(v, -3), 3)
	}
	fine, coarse := filter.Gaussian(square, clipped, 1), filter.Gaussian(square, clipped, 3)
	var look []float64
	for y := 0; y < side; y += 2 {
		for i := y * side; i < (y+1)*side; i += 2 {
			look = append(look, float64(fine[i]-coarse[i]))
		}
	}
	return look
}
