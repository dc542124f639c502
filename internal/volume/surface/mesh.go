package surface

import "github.com/ambula-rehab/ambula/internal/volume"

// Mesh is a surface in the world of volume.Grid.ToWorld.
type Mesh struct {
	Vertices []volume.Vector
	// Triangles run anticlockwise, seen from outside.
	Triangles [][3]int32
}

// Add makes another surface a part of this one.
func (m *Mesh) Add(other *Mesh) {
	first := int32(len(m.Vertices))
	m.Vertices = append(m.Vertices, other.Vertices...)
	for _, t := range other.Triangles {
		m.Triangles = append(m.Triangles, [3]int32{first + t[0], first + t[1], first + t[2]})
	}
}

// normal points outwards, and is as long as twice the triangle's area.
func (m *Mesh) normal(t [3]int32) volume.Vector {
	return m.Vertices[t[1]].Minus(m.Vertices[t[0]]).Cross(m.Vertices[t[2]].Minus(m.Vertices[t[0]]))
}

// AreaCM2 is the area of the surface.
func (m *Mesh) AreaCM2() (area float64) {
	for _, t := range m.Triangles {
		area += m.normal(t).Length()
	}
	return area / 200
}

// VolumeML is what the surface encloses.
func (m *Mesh) VolumeML() (enclosed float64) {
	for _, t := range m.Triangles {
		enclosed += m.normal(t).Dot(m.Vertices[t[0]])
	}
	return enclosed / 6000
}

// LengthMM is the greatest distance between two vertices, to within 1%.
func (m *Mesh) LengthMM() (longest float64) {
	if len(m.Vertices) == 0 {
		return 0
	}
	const steps = 5
	for k := range 3 * (2*steps + 1) * (2*steps + 1) {
		var along volume.Vector
		along[k%3], along[(k+1)%3], along[(k+2)%3] = steps, float64(k/3%(2*steps+1)-steps), float64(k/3/(2*steps+1)-steps)
		first, last := m.Vertices[0], m.Vertices[0]
		low, high := first.Dot(along), first.Dot(along)
		for _, v := range m.Vertices {
			if d := v[0]*along[0] + v[1]*along[1] + v[2]*along[2]; d < low {
				first, low = v, d
			} else if d > high {
				last, high = v, d
			}
		}
		longest = max(longest, last.Minus(first).Length())
	}
	return longest
}

// Smooth takes out the steps of the voxels without shrinking the surface:
// Taubin, “A Signal Processing Approach to Fair Surface Design”, 1995.
func (m *Mesh) Smooth(rounds int) {
	sums, counts := make([]volume.Vector, len(m.Vertices)), make([]float64, len(m.Vertices))
	for pass := range 2 * rounds {
		clear(sums)
		clear(counts)
		for _, t := range m.Triangles {
			for k, v := range t {
				sum, next := &sums[v], &m.Vertices[t[(k+1)%3]]
				sum[0], sum[1], sum[2] = sum[0]+next[0], sum[1]+next[1], sum[2]+next[2]
				counts[v]++
			}
		}
		weight := [2]float64{0.6, -0.63}[pass%2]
		for i := range m.Vertices {
			for a := range 3 {
				m.Vertices[i][a] += weight * (sums[i][a]/counts[i] - m.Vertices[i][a])
			}
		}
	}
}
