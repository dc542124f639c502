// Package chanvese splits a picture or a volume into two regions of even
// brightness with a short border: Chan and Vese, “Active Contours Without
// Edges”, 2001, by the semi-implicit scheme in Getreuer, “Chan–Vese
// Segmentation”, 2012.
package chanvese

import (
	"context"
	"slices"

	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
)

// Settings weigh the terms of the energy, for samples that run from about 0 to 1.
type Settings struct {
	// Length is μ, the cost of the border, and Area is ν, that of the inside.
	Length, Area float32
	// Inside and Outside are λ₁ and λ₂, the cost of a sample's squared distance from its region's mean.
	Inside, Outside float32
	// Step is the time of one iteration.
	Step float32
	// Iterations is the most that are run. They end sooner once the border rests.
	Iterations int
	// Band, if positive, lets only the voxels within so many of the border move.
	// The contour then creeps from its start, and none appears elsewhere.
	Band float32
}

// Defaults returns Getreuer's weights, with a longer step and a band.
func Defaults() Settings {
	return Settings{Length: 0.2, Inside: 1, Outside: 1, Step: 5, Iterations: 300, Band: 3}
}

const (
	// round is the number of iterations between looks at the border.
	round = 10
	// leastPiece is so many voxels that handing them to another core pays.
	leastPiece = 6000
)

// Segment moves the border of a start, and returns where it ends. Each channel
// has a sample for each of the start's voxels, which are taken to be cubes.
func Segment(ctx context.Context, start *volume.Mask, s Settings, channels ...[]float32) (*volume.Mask, error) {
	grid := volume.NewGrid(start.Size[0], start.Size[1], start.Size[2])
	inside := morph.Where(grid, func(i int) bool { return start.Labels[i] != 0 })
	l := levelSet{Settings: s, grid: grid, channels: channels, level: make([]float32, grid.Len())}
	for i := range l.level {
		l.level[i] = float32(2*int(inside.Labels[i]) - 1)
	}
	var moving []voxel
	for done, rests := 0, 0; done < s.Iterations && rests < 2; done += round {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if !l.fit(inside) {
			break
		}
		if s.Band > 0 || moving == nil {
			moving = l.band(moving[:0], inside)
		}
		l.weigh(moving)
		l.sweep(moving, min(round, s.Iterations-done))
		rests++
		for _, v := range moving {
			if (l.level[v.index] > 0) != (inside.Labels[v.index] != 0) {
				inside.Labels[v.index] ^= 1
				rests = 0
			}
		}
	}
	inside.Grid = start.Grid
	return inside, nil
}

// levelSet is positive inside the contour.
type levelSet struct {
	Settings
	grid            volume.Grid
	channels        [][]float32
	level           []float32
	meanIn, meanOut []float32
	// cuts part the moving voxels into pieces, each of which touches only the one before and the one after.
	cuts []int
}

// voxel is one that may move, with the steps to its neighbours, which are 0 at the grid's edge.
type voxel struct {
	index       int32
	back, forth [3]int32
	force       float32
}

// fit finds the regions' means, and reports whether there are two regions.
func (l *levelSet) fit(inside *volume.Mask) bool {
	count := morph.Count(inside)
	if count == 0 || count == len(l.level) {
		return false
	}
	l.meanIn, l.meanOut = l.meanIn[:0], l.meanOut[:0]
	for _, samples := range l.channels {
		var in, out float64
		for i, label := range inside.Labels {
			if label != 0 {
				in += float64(samples[i])
			} else {
				out += float64(samples[i])
			}
		}
		l.meanIn = append(l.meanIn, float32(in/float64(count)))
		l.meanOut = append(l.meanOut, float32(out/float64(len(l.level)-count)))
	}
	return true
}

// band appends the voxels that may move. They come along the diagonals of a few rows
// at a time. Each still follows its neighbours as it would row by row, so the result is the
// same; but none waits for the one just before it, and the processor works on several at once.
func (l *levelSet) band(moving []voxel, inside *volume.Mask) []voxel {
	const rows = 8
	box, near := morph.Box{High: l.grid.Size}, (*volume.Mask)(nil)
	if l.Band > 0 {
		box = morph.Bounds(inside).Padded(l.grid, float64(l.Band))
		near = morph.Dilate(morph.Border(box.Crop(inside)), float64(l.Band))
	} else {
		moving = slices.Grow(moving, l.grid.Len())
	}
	part := box.Grid(l.grid)
	l.cuts = append(l.cuts[:0], 0)
	for z := range part.Size[2] {
		for top := 0; top < part.Size[1]; top += rows {
			if (top == 0 || part.Is2D()) && len(moving)-l.cuts[len(l.cuts)-1] >= leastPiece {
				l.cuts = append(l.cuts, len(moving))
			}
			for diagonal := range part.Size[0] + rows - 1 {
				for y := top + max(diagonal-part.Size[0]+1, 0); y < min(top+rows, top+diagonal+1, part.Size[1]); y++ {
					if x := diagonal - (y - top); near == nil || near.Labels[part.Index(x, y, z)] != 0 {
						moving = append(moving, l.voxelAt([3]int{x + box.Low[0], y + box.Low[1], z + box.Low[2]}))
					}
				}
			}
		}
	}
	l.cuts = append(l.cuts, len(moving))
	return moving
}

func (l *levelSet) voxelAt(at [3]int) voxel {
	v, stride := voxel{index: int32(l.grid.Index(at[0], at[1], at[2]))}, int32(1)
	for a, n := range l.grid.Size {
		if at[a] > 0 {
			v.back[a] = -stride
		}
		if at[a] < n-1 {
			v.forth[a] = stride
		}
		stride *= int32(n)
	}
	return v
}

// weigh sets the force with which each voxel's samples draw it inside.
func (l *levelSet) weigh(moving []voxel) {
	share := 1 / float32(len(l.channels))
	for k := range moving {
		v := &moving[k]
		v.force = -l.Area
		for c, samples := range l.channels {
			in, out := samples[v.index]-l.meanIn[c], samples[v.index]-l.meanOut[c]
			v.force += (l.Outside*out*out - l.Inside*in*in) * share
		}
	}
}
