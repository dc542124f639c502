package chanvese

import (
	"math"
	"sync"
)

// sweep moves the voxels so many times. Each sweep follows the one before at a distance
// of a piece, so the cores share the work and the result is that of one after another.
func (l *levelSet) sweep(moving []voxel, times int) {
	pieces := len(l.cuts) - 1
	var sweeps sync.WaitGroup
	last := make(chan struct{})
	close(last)
	for range times {
		// A sweep sends once for each piece that it has moved, and then closes.
		ahead, own := last, make(chan struct{}, pieces)
		last = own
		sweeps.Go(func() {
			defer close(own)
			<-ahead
			for piece := range pieces {
				<-ahead
				l.move(moving[l.cuts[piece]:l.cuts[piece+1]])
				own <- struct{}{}
			}
		})
	}
	sweeps.Wait()
}

// move takes a Gauss–Seidel step at each voxel. Across each face, the border's pull is μ over the level's slope there.
func (l *levelSet) move(moving []voxel) {
	const leastSlope = 1e-2
	level, cost, step, isVolume := l.level, l.Length*l.Step, l.Step, !l.grid.Is2D()
	for k := range moving {
		v := &moving[k]
		i := v.index
		here := level[i]
		left, right, up, down := level[i+v.back[0]], level[i+v.forth[0]], level[i+v.back[1]], level[i+v.forth[1]]
		dx, dy := (right-left)/2, (down-up)/2
		var below, above, dz, pull, weights float32
		if isVolume {
			below, above = level[i+v.back[2]], level[i+v.forth[2]]
			dz = (above - below) / 2
		}
		// Dividing is slow, so pull and weights are kept over a common denominator.
		under := float32(1)
		face := func(stride int32, there, along float32) {
			if stride != 0 {
				slope := float32(math.Sqrt(float64(leastSlope + (there-here)*(there-here) + along)))
				pull, weights, under = pull*slope+there*under, weights*slope+under, under*slope
			}
		}
		alongX, alongY := dy*dy+dz*dz, dx*dx+dz*dz
		face(v.back[0], left, alongX)
		face(v.forth[0], right, alongX)
		face(v.back[1], up, alongY)
		face(v.forth[1], down, alongY)
		if isVolume {
			face(v.back[2], below, dx*dx+dy*dy)
			face(v.forth[2], above, dx*dx+dy*dy)
		}
		// The time step is scaled by the smoothed delta function, which is 1 over this.
		stiffness := math.Pi * (1 + here*here)
		level[i] = (under*(stiffness*here+step*v.force) + cost*pull) / (under*stiffness + cost*weights)
	}
}
