package region

import (
	"context"
	"math"

	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
)

const (
	// reachMM is the farthest that the organ's edge lies from its core.
	reachMM = 20
	// leastChance is below a half, as walkers are also lost in dips.
	leastChance = 0.25
)

// walk returns the chance that a random walker from each voxel, who seldom
// crosses an edge, comes to the core before anything that is not the organ:
// Grady, “Random Walks for Image Segmentation”, 2006.
func (s *texture) walk(ctx context.Context, t tissue, b bodies, core *volume.Mask, box morph.Box, outside [][3]int) ([]float32, error) {
	const darkest, brightest = -0.65, 0.55
	barred := volume.NewMask(s.Grid)
	for _, click := range outside {
		barred = morph.Or(barred, morph.Ball(s.Grid, click, 2*clickMM))
	}
	part, chances := box.Grid(s.Grid), make([]float32, s.Len())
	var equations []equation
	for k, distance := range morph.Distance(box.Crop(core)) {
		x, y, z := part.Voxel(k)
		i := s.Index(x+box.Low[0], y+box.Low[1], z+box.Low[2])
		difference := (s.sharp[i] - t.level) / t.contrast
		switch {
		case barred.Labels[i] != 0:
		case distance == 0:
			chances[i] = 1
		case distance <= reachMM && difference >= darkest && difference <= brightest && !b.isRival(i):
			chances[i] = float32(math.Exp(float64(-distance / 6)))
			equations = append(equations, s.step(t, i))
		}
	}
	return chances, relax(ctx, chances, equations, 60)
}

// step says where a walker goes next from a voxel.
func (s *texture) step(t tissue, i int) equation {
	e := equation{voxel: int32(i), around: neighbours(&s.Grid, i)}
	total := 0.1 * max(s.dip[i]/t.deepest-1, 0)
	for n, j := range e.around {
		edge := (s.sharp[i] - s.sharp[j]) / (t.steepest * float32(s.SpacingMM[n/2]))
		e.weights[n] = max(1/((1+edge*edge)*(1+edge*edge)), 1e-12)
		total += e.weights[n]
	}
	for n := range e.weights {
		e.weights[n] /= total
	}
	return e
}
