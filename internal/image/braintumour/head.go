package braintumour

import (
	"math"
	"slices"
)

const (
	// tissueShare of the way from the air's brightness to the brightest tissue's, the head starts.
	tissueShare = 0.15
	// edgeShare of the fullest row or column is too little to be the head: a marker, or noise.
	edgeShare = 0.08
	margin    = 1.04
	// surveyed is about the most voxels that are looked at to find the head.
	surveyed = 1 << 18
)

// head is the square around the head in every slice, and how bright its tissue is.
type head struct {
	// centre and extent are in pixels across and down a plane, from its corner.
	centre, extent [2]float64
	// medians and spreads have an entry for each sequence.
	medians, spreads []float32
}

type surveyPoint struct {
	place [2]int
	index int
}

// findHead depends on neither the unit nor the offset of any sequence.
func findHead(s *scan) (h head, isFound bool) {
	points, rim := survey(s)
	brightness := make([]float32, len(points))
	for _, sequence := range s.Channels {
		air, all := quantile(valuesAt(sequence, rim), 0.25), valuesAt(sequence, points)
		for i, v := range all {
			all[i] = abs(v - air)
		}
		if bright := quantile(all, 0.99); bright > 0 {
			for i, v := range all {
				brightness[i] += v / bright / float32(len(s.Channels))
			}
		}
	}
	var tissue []surveyPoint
	for i, b := range brightness {
		if b > tissueShare {
			tissue = append(tissue, points[i])
		}
	}
	if isFound = len(tissue) > 0; !isFound {
		tissue = points
	}
	for _, sequence := range s.Channels {
		values, deviation := valuesAt(sequence, tissue), 0.0
		median := quantile(values, 0.5)
		for _, v := range values {
			deviation += math.Abs(float64(v)-float64(median)) / float64(len(values))
		}
		h.medians, h.spreads = append(h.medians, median), append(h.spreads, max(float32(deviation*math.Sqrt(math.Pi/2)), 1e-20))
	}
	p, sideMM := s.plane(0), 0.0
	for axis, size := range [2]int{p.Width, p.Height} {
		from, to := span(tissue, axis, size)
		h.centre[axis], sideMM = float64(from+to)/2, max(sideMM, float64(max(to-from, minSide))*p.PixelMM[axis])
	}
	for axis, size := range [2]int{p.Width, p.Height} {
		// The bound is met only with a spacing that no scanner has.
		h.extent[axis] = min(margin*sideMM/p.PixelMM[axis], float64(16*size))
	}
	return h, isFound
}

// survey returns voxels spread evenly over the scan, and those of them at the rim of a slice.
func survey(s *scan) (points, rim []surveyPoint) {
	p := s.plane(0)
	step := 1 + int(math.Sqrt(float64(s.Len()/surveyed)))
	for at := range s.slices() {
		p = s.plane(at)
		for y := 0; y < p.Height; y += step {
			for x := 0; x < p.Width; x += step {
				point := surveyPoint{[2]int{x, y}, p.Index(x, y)}
				points = append(points, point)
				if x == 0 || y == 0 || x+step >= p.Width || y+step >= p.Height {
					rim = append(rim, point)
				}
			}
		}
	}
	return points, rim
}

func span(tissue []surveyPoint, axis, size int) (from, to int) {
	counts := make([]float64, size)
	for _, point := range tissue {
		counts[point.place[axis]]++
	}
	least := edgeShare * slices.Max(counts)
	for to = size; counts[to-1] < least; {
		to--
	}
	return slices.IndexFunc(counts, func(count float64) bool { return count >= least }), to
}

func valuesAt(sequence []float32, points []surveyPoint) []float32 {
	values := make([]float32, len(points))
	for i, point := range points {
		values[i] = sequence[point.index]
	}
	return values
}

func quantile(values []float32, share float64) float32 {
	values = slices.Clone(values)
	slices.Sort(values)
	return values[int(share*float64(len(values)-1))]
}

func abs(v float32) float32 { return max(v, -v) }
