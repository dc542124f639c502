package headct

import (
	"github.com/ambula-rehab/ambula/internal/image/region"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/filter"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
)

// Lengths here are in pixels of the square, which are 1.5 to 2 mm in an adult.
const (
	// A dense region reaches peakSpreads above the brain, and extends down to edgeSpreads.
	peakSpreads, edgeSpreads = 4, 3
	// minDense pixels are more than a calcified pineal gland or choroid plexus.
	minDense = 15
	// minBrain is the least that is measured: less is the skull's base or top.
	minBrain = side * side / 8
	// oneSided is the share of the dense regions that one side must hold to be named.
	oneSided = 0.7
)

// brain is what lies inside a head's skull.
type brain struct {
	*head
	mask, dense *volume.Mask
	// excess is how far each pixel lies above the brain's median, in robust standard deviations. It is 0 outside.
	excess []float32
}

func findBrain(s slice) (*brain, error) {
	h, err := findHead(s)
	if err != nil {
		return nil, err
	}
	b := &brain{head: h, mask: h.strip(), excess: make([]float32, square.Len())}
	if morph.Count(b.mask) < minBrain {
		return nil, errNoSkull
	}
	// The blur stays inside the brain, so that no bone is smeared into it.
	weights, values := make([]float32, square.Len()), make([]float32, square.Len())
	for i, label := range b.mask.Labels {
		weights[i], values[i] = float32(label), float32(label)*h.samples[i]
	}
	weights, values = filter.Gaussian(square, weights, 0.8), filter.Gaussian(square, values, 0.8)
	for i, label := range b.mask.Labels {
		if label != 0 {
			values[i] /= weights[i]
		}
	}
	// The middle of the values is brain even beside a large bleed or wide ventricles.
	tissue := region.Sort(region.Values(b.mask, values))
	median := tissue.Quantile(0.5)
	// In a narrow window blood is cut off at white, which must still count as dense.
	room := max(h.bone-median, 1e-3)
	spread := min(max((tissue.Quantile(0.65)-tissue.Quantile(0.35))/0.77, room/30), room/7)
	for i, label := range b.mask.Labels {
		b.excess[i] = float32(label) * (values[i] - median) / spread
	}
	b.dense = b.findDense()
	return b, nil
}

func (b *brain) findDense() *volume.Mask {
	parts := morph.Split(morph.Touching(morph.Open(b.above(edgeSpreads), 1.5), b.above(peakSpreads)))
	// Blur widens a bright region's foot, but leaves it as wide as it was at half its height.
	heights := make([]float32, len(parts.List))
	for i, k := range parts.Of {
		if k >= 0 {
			heights[k] += b.excess[i] / float32(parts.List[k].Voxels)
		}
	}
	dense := morph.Where(square, func(i int) bool {
		k := parts.Of[i]
		return k >= 0 && parts.List[k].Voxels >= minDense && b.excess[i] > heights[k]/2
	})
	return morph.And(b.mask, morph.FillHoles(dense))
}

func (b *brain) above(spreads float32) *volume.Mask {
	return morph.Where(square, func(i int) bool { return b.excess[i] > spreads })
}

// strip returns what is inside the skull, and clear of it.
func (h *head) strip() *volume.Mask {
	depth := morph.Depth(h.outline)
	tissue := region.Sort(region.Values(morph.Erode(h.outline, 8), h.samples)).Quantile(0.4)
	isBright := func(i int, share float32) bool { return depth[i] > 0 && h.samples[i] > tissue+share*(h.bone-tissue) }

	// The skull ends at the depth where less than half of a ring is bright.
	var balance [side]int
	for i, d := range depth {
		if balance[min(int(d), side-1)]--; isBright(i, 0.5) {
			balance[min(int(d), side-1)] += 2
		}
	}
	thickness := 3
	for thickness < side/4 && balance[thickness] > 0 {
		thickness++
	}
	vault := morph.Where(square, func(i int) bool { return depth[i] > 0 && depth[i] < float32(thickness) })
	bone := morph.Where(square, func(i int) bool { return isBright(i, 0.8) })

	// Blood can be as white as bone, and touch it. Unlike bone, it is a lump whose middle lies well inside.
	lumps := morph.Split(morph.Open(morph.Minus(bone, morph.Dilate(vault, 1)), 3.5))
	blood := lumps.Keep(func(k int) bool {
		centre := lumps.List[k].Centre
		return depth[square.Index(int(centre[0]), int(centre[1]), 0)] > float32(thickness+7)
	})
	skull := morph.Touching(morph.Or(vault, morph.Minus(bone, morph.Dilate(blood, 3))), vault)
	return morph.Open(morph.Minus(h.outline, morph.Dilate(skull, 2.3)), 3)
}

// leftShare is the part of a mask that is in the left half of the square.
func leftShare(m *volume.Mask) float64 {
	left := 0
	for i, label := range m.Labels {
		if i%side < side/2 {
			left += int(label)
		}
	}
	return float64(left) / float64(morph.Count(m))
}

// onSlice returns a mask of the square on the pixels of the slice that the head was found in.
func (h *head) onSlice(m *volume.Mask, s slice) *volume.Mask {
	return morph.Where(s.Grid, func(i int) bool {
		u, v := h.fromSlice((float64(i%s.Size[0])+0.5)*s.SpacingMM[0], (float64(i/s.Size[0])+0.5)*s.SpacingMM[1])
		return max(u, -u, v, -v) < 0.5 && at(square, m.Labels, (u+0.5)*side, (v+0.5)*side) > 0.5
	})
}
