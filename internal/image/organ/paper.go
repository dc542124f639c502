package organ

import (
	"context"
	"math"

	"github.com/ambula-rehab/ambula/internal/image/scan"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/chanvese"
	"github.com/ambula-rehab/ambula/internal/volume/filter"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
	"github.com/ambula-rehab/ambula/internal/volume/region"
)

// sliceBySlice fits a Chan–Vese contour to the clicked slice, and starts each further slice from the last.
func sliceBySlice(ctx context.Context, s region.Scan, click [3]int) (*volume.Mask, error) {
	const startMM, shrinkMM, leastLevel = 8, 5, 0.7
	samples := filter.Gaussian(s.Grid, filter.Median(s.Grid, s.Samples), 1.5)
	contrast := samples[s.Index(click[0], click[1], click[2])] - s.Floor
	if contrast <= 0 {
		return nil, region.ErrNoOrgan
	}
	for i, v := range samples {
		samples[i] = min(max((v-s.Floor)/contrast, 0), 1.2)
	}
	axis, organ, ball := scan.Axes(s.Grid)[0], volume.NewMask(s.Grid), morph.Ball(s.Grid, click, startMM)
	for _, step := range []int{1, -1} {
		var start *volume.Mask
		for at := click[axis]; at >= 0 && at < s.Size[axis]; at += step {
			plane := s.Plane(axis, at)
			flat := volume.NewGrid(plane.Width, plane.Height, 1).WithSpacing([3]float64{plane.PixelMM[0], plane.PixelMM[1], 1})
			// Near the last contour, the mean outside is that of the organ's surroundings. Near the click, it is the organ's own.
			marginMM := 40.0
			if start == nil {
				marginMM = reachMM
				start = &volume.Mask{Grid: flat, Labels: pixels(plane, ball.Labels)}
			}
			slice := pixels(plane, samples)
			found, err := contour(ctx, start, slice, marginMM)
			if err != nil {
				return nil, err
			}
			if level := meanIn(found, slice); math.IsNaN(level) || level < leastLevel {
				break
			}
			for i, label := range found.Labels {
				organ.Labels[plane.Index(i%plane.Width, i/plane.Width)] = label
			}
			if start = morph.Erode(found, shrinkMM); morph.Count(start) == 0 {
				break
			}
		}
	}
	return organ, nil
}

// contour looks within a margin of its start, and keeps one piece.
func contour(ctx context.Context, start *volume.Mask, slice []float32, marginMM float64) (*volume.Mask, error) {
	const neckMM = 4
	box := morph.Bounds(start).Padded(start.Grid, marginMM)
	part, err := chanvese.Segment(ctx, box.Crop(start), chanvese.Defaults(), morph.Cut(box, start.Grid, slice))
	if err != nil {
		return nil, err
	}
	found := volume.NewMask(start.Grid)
	box.Paint(found, morph.FillHoles(morph.Largest(morph.Touching(morph.Open(part, neckMM), box.Crop(start)))), 1)
	return found, nil
}

func pixels[T uint8 | float32](p volume.Plane, samples []T) []T {
	cut := make([]T, p.Width*p.Height)
	for i := range cut {
		cut[i] = samples[p.Index(i%p.Width, i/p.Width)]
	}
	return cut
}

func meanIn(m *volume.Mask, samples []float32) (mean float64) {
	for i, label := range m.Labels {
		if label != 0 {
			mean += float64(samples[i])
		}
	}
	return mean / float64(morph.Count(m))
}
