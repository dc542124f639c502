package region

import (
	"context"

	"github.com/ambula-rehab/ambula/internal/volume"
)

// neighbours returns the six voxels that share a face with one. Beyond the grid's edge it stands for them itself.
func neighbours(grid *volume.Grid, i int) (around [6]int32) {
	x, y, z := grid.Voxel(i)
	stride := 1
	for a, at := range [3]int{x, y, z} {
		around[2*a], around[2*a+1] = int32(i), int32(i)
		if at > 0 {
			around[2*a] -= int32(stride)
		}
		if at < grid.Size[a]-1 {
			around[2*a+1] += int32(stride)
		}
		stride *= grid.Size[a]
	}
	return around
}

// equation gives a voxel's value as a constant and a weighted sum of its neighbours.
type equation struct {
	voxel    int32
	around   [6]int32
	weights  [6]float32
	constant float32
}

// relax solves the equations in place by successive over-relaxation.
func relax(ctx context.Context, values []float32, equations []equation, sweeps int) error {
	const overshoot = 1.7
	for range sweeps {
		if err := ctx.Err(); err != nil {
			return err
		}
		for k := range equations {
			e := &equations[k]
			a, w := &e.around, &e.weights
			sum := e.constant + w[1]*values[a[1]] + w[2]*values[a[2]] + w[3]*values[a[3]] + w[4]*values[a[4]] + w[5]*values[a[5]] - values[e.voxel]
			values[e.voxel] += overshoot * (sum + w[0]*values[a[0]])
		}
	}
	return nil
}
