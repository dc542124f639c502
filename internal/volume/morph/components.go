package morph

import "github.com/ambula-rehab/ambula/internal/volume"

// Component is a set of voxels that are joined by their faces.
type Component struct {
	Voxels int
	Box    Box
	// Centre is the mean of the voxels' indices.
	Centre volume.Vector
}

// Components is a mask taken apart.
type Components struct {
	volume.Grid
	// List is in the order of each one's first voxel.
	List []Component
	// Of gives each voxel's place in List, and -1 outside the mask.
	Of []int32
}

// Split finds the components of a mask.
func Split(m *volume.Mask) *Components {
	c := &Components{Grid: m.Grid, Of: joined(m)}
	i := 0
	for z := range m.Size[2] {
		for y := range m.Size[1] {
			for x := range m.Size[0] {
				if parent := c.Of[i]; parent >= 0 {
					if int(parent) == i {
						c.Of[i] = int32(len(c.List))
						c.List = append(c.List, Component{})
					} else {
						c.Of[i] = c.Of[parent]
					}
					part := &c.List[c.Of[i]]
					part.Voxels++
					part.Box.include([3]int{x, y, z})
					part.Centre = part.Centre.Plus(volume.Vector{float64(x), float64(y), float64(z)})
				}
				i++
			}
		}
	}
	for k, part := range c.List {
		c.List[k].Centre = part.Centre.Times(1 / float64(part.Voxels))
	}
	return c
}

// joined points each voxel at an earlier one of its component, and the first at itself.
func joined(m *volume.Mask) []int32 {
	parents := make([]int32, len(m.Labels))
	root := func(i int32) int32 {
		for parents[i] != i {
			parents[i] = parents[parents[i]]
			i = parents[i]
		}
		return i
	}
	join := func(i, earlier int) {
		if parents[earlier] >= 0 && parents[earlier] != parents[i] {
			a, b := root(int32(i)), root(int32(earlier))
			parents[max(a, b)] = min(a, b)
		}
	}
	width, area := m.Size[0], m.Size[0]*m.Size[1]
	for row := 0; row < len(parents); row += width {
		hasAbove := row%area > 0
		for i := row; i < row+width; i++ {
			if m.Labels[i] == 0 {
				parents[i] = -1
				continue
			}
			parents[i] = int32(i)
			if i > row && parents[i-1] >= 0 {
				parents[i] = parents[i-1]
			}
			if hasAbove {
				join(i, i-width)
			}
			if i >= area {
				join(i, i-area)
			}
		}
	}
	return parents
}

// Keep returns the mask of the components that pass a test, which gets their place in List.
func (c *Components) Keep(isKept func(k int) bool) *volume.Mask {
	kept := make([]bool, len(c.List)+1)
	for k := range c.List {
		kept[k+1] = isKept(k)
	}
	return Where(c.Grid, func(i int) bool { return kept[c.Of[i]+1] })
}

// Largest returns the component with the most voxels.
func Largest(m *volume.Mask) *volume.Mask {
	c, best := Split(m), 0
	for k, part := range c.List {
		if part.Voxels > c.List[best].Voxels {
			best = k
		}
	}
	return c.Keep(func(k int) bool { return k == best })
}

// At returns the component that holds a voxel, by Grid.Index. It is empty if none does.
func At(m *volume.Mask, voxel int) *volume.Mask {
	c := Split(m)
	return c.Keep(func(k int) bool { return k == int(c.Of[voxel]) })
}

// Touching returns the components of a mask that share a voxel with the seeds.
func Touching(m, seeds *volume.Mask) *volume.Mask {
	c := Split(m)
	isTouched := make([]bool, len(c.List))
	for i, k := range c.Of {
		if k >= 0 && seeds.Labels[i] != 0 {
			isTouched[k] = true
		}
	}
	return c.Keep(func(k int) bool { return isTouched[k] })
}

// FillHoles adds what the mask cuts off from the grid's edge.
func FillHoles(m *volume.Mask) *volume.Mask {
	outside := Split(Not(m))
	return Not(outside.Keep(func(k int) bool { return outside.List[k].Box.Touches(m.Grid) }))
}

// FillSlices is FillHoles in each slice on its own, which also fills a tube that crosses them.
func FillSlices(m *volume.Mask) *volume.Mask {
	filled, slice := volume.NewMask(m.Grid), volume.Mask{Grid: m.Grid}
	slice.Size[2] = 1
	for first := 0; first < len(m.Labels); first += slice.Len() {
		slice.Labels = m.Labels[first : first+slice.Len()]
		copy(filled.Labels[first:], FillHoles(&slice).Labels)
	}
	return filled
}
