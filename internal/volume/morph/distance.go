// Package morph works on the shapes of masks: distances, morphology with a
// ball, and connected components. It takes pictures and volumes alike, and
// lengths are in the millimetres of the grid, which are pixels where a file
// states none. Any label but 0 is inside. Results are new masks of 0 and 1.
package morph

import (
	"math"

	"github.com/ambula-rehab/ambula/internal/volume"
)

var far = float32(math.Inf(1))

// Distance returns how far each voxel's centre is from the nearest one inside
// the mask. It is exact, and infinite for an empty mask.
func Distance(m *volume.Mask) []float32 { return roots(squaredDistance(m, true)) }

// Depth returns how far each voxel's centre is from the nearest one outside the
// mask. What lies beyond the grid does not count as outside.
func Depth(m *volume.Mask) []float32 { return roots(squaredDistance(m, false)) }

func roots(squares []float32) []float32 {
	for i, s := range squares {
		squares[i] = float32(math.Sqrt(float64(s)))
	}
	return squares
}

// squaredDistance is the transform of Felzenszwalb and Huttenlocher,
// “Distance Transforms of Sampled Functions”, 2012.
func squaredDistance(m *volume.Mask, isToInside bool) []float32 {
	squares := make([]float32, len(m.Labels))
	for i, label := range m.Labels {
		if (label != 0) != isToInside {
			squares[i] = far
		}
	}
	stride := 1
	for axis, n := range m.Size {
		if n > 1 {
			e := envelope{make([]int, n), make([]float64, n), make([]float64, n)}
			step := m.SpacingMM[axis] * m.SpacingMM[axis]
			for block := 0; block < len(squares); block += n * stride {
				for first := block; first < block+stride; first++ {
					e.lower(squares[first:], stride, step)
				}
			}
		}
		stride *= n
	}
	return squares
}

// envelope holds the parabolas that are lowest somewhere along a line.
type envelope struct {
	apex         []int
	height, from []float64
}

func (e *envelope) lower(line []float32, stride int, squaredStep float64) {
	n, last, isFlat := len(e.apex), -1, true
	for q := range n {
		v := line[q*stride]
		isFlat = isFlat && v == 0
		if v == far {
			continue
		}
		height, from := float64(v), math.Inf(-1)
		for ; last >= 0; last-- {
			p := e.apex[last]
			from = (height - e.height[last] + squaredStep*float64(q*q-p*p)) / (2 * squaredStep * float64(q-p))
			if from > e.from[last] {
				break
			}
		}
		last++
		e.apex[last], e.height[last], e.from[last] = q, height, from
	}
	if last < 0 || isFlat {
		return
	}
	k := 0
	for q := range n {
		for k < last && e.from[k+1] < float64(q) {
			k++
		}
		d := float64(q - e.apex[k])
		line[q*stride] = float32(e.height[k] + squaredStep*d*d)
	}
}
