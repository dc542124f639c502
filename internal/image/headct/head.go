package headct

import (
	"fmt"
	"math"

	"github.com/ambula-rehab/ambula/internal/image/pictureclass"
	"github.com/ambula-rehab/ambula/internal/image/region"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/filter"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
)

const (
	// side is that of the square that every skull is brought to. It is coarser than
	// any picture that is taken, so none keeps a trace of its size or its sharpness.
	side = 96
	// searchSide is the longer side of the copy in which the skull is looked for.
	searchSide = 192
	// maxTilt is the most that a head is turned upright, in radians.
	maxTilt = 30 * math.Pi / 180
)

var (
	square     = volume.NewGrid(side, side, 1)
	errNoSkull = fmt.Errorf("%w: no bright skull around a darker brain was found in it; give an axial CT slice of the head, in a brain window", pictureclass.ErrUnfit)
)

// slice is an axial picture with the front at the top.
type slice struct {
	// Grid's spacing is only the shape of a pixel.
	volume.Grid
	samples []float32
}

// frame is the upright box around a skull. Its lengths are in the slice's spacing, from its top left corner.
type frame struct {
	centreX, centreY, width, height float64
	// sin and cos are those of the head's tilt.
	sin, cos float64
}

// toSlice takes a point of the box, from −½ to ½ either way.
func (f frame) toSlice(u, v float64) (x, y float64) {
	u, v = u*f.width, v*f.height
	return f.centreX + u*f.cos + v*f.sin, f.centreY - u*f.sin + v*f.cos
}

func (f frame) fromSlice(x, y float64) (u, v float64) {
	x, y = x-f.centreX, y-f.centreY
	return (x*f.cos - y*f.sin) / f.width, (x*f.sin + y*f.cos) / f.height
}

// head is a skull and its content, upright and stretched to the square.
type head struct {
	frame
	samples []float32
	// outline is the skull's convex hull.
	outline *volume.Mask
	// bone is the skull's brightness.
	bone float32
}

// resized returns the slice with so many columns and rows.
func (s slice) resized(columns, rows int) slice {
	x, y := float64(s.Size[0])/float64(columns), float64(s.Size[1])/float64(rows)
	grid := volume.NewGrid(columns, rows, 1).WithSpacing([3]float64{x * s.SpacingMM[0], y * s.SpacingMM[1], 1})
	grid.ToWorld.SetColumn(3, s.ToWorld.Apply(volume.Vector{(x - 1) / 2, (y - 1) / 2}))
	return slice{grid, filter.Resample(s.Grid, s.samples, grid)}
}

func (s slice) extent() (width, height float64) {
	return float64(s.Size[0]) * s.SpacingMM[0], float64(s.Size[1]) * s.SpacingMM[1]
}

// at interpolates linearly at a point, measured from the top left corner.
func at[T uint8 | float32](grid volume.Grid, samples []T, x, y float64) float32 {
	width, height := grid.Size[0], grid.Size[1]
	x, y = min(max(x/grid.SpacingMM[0]-0.5, 0), float64(width-1)), min(max(y/grid.SpacingMM[1]-0.5, 0), float64(height-1))
	left, top := int(x), int(y)
	right, across, down := min(left+1, width-1), float32(x)-float32(left), float32(y)-float32(top)
	along := func(row int) float32 {
		return (1-across)*float32(samples[row*width+left]) + across*float32(samples[row*width+right])
	}
	return (1-down)*along(top) + down*along(min(top+1, height-1))
}

// findHead leaves the slice's size, shape and margins behind.
func findHead(s slice) (*head, error) {
	width, height := s.extent()
	step := max(width, height) / searchSide
	small := s.resized(max(int(width/step+0.5), 1), max(int(height/step+0.5), 1))
	hull, bone, err := findSkull(volume.NewGrid(small.Size[0], small.Size[1], 1), small.samples)
	if err != nil {
		return nil, err
	}
	h := &head{frame: frameOf(hull, small.SpacingMM), samples: make([]float32, square.Len()), outline: volume.NewMask(square), bone: bone}
	// Each pixel of the square is the mean of several, as the slice is finer.
	const fine = 3
	for i := range square.Len() * fine * fine {
		column, row := i%(side*fine), i/(side*fine)
		x, y := h.toSlice((float64(column)+0.5)/(side*fine)-0.5, (float64(row)+0.5)/(side*fine)-0.5)
		if x < 0 || y < 0 || x > width || y > height {
			continue
		}
		pixel := row/fine*side + column/fine
		h.samples[pixel] += at(small.Grid, small.samples, x, y) / (fine * fine)
		if column%fine == 1 && row%fine == 1 && at(small.Grid, hull.Labels, x, y) > 0.5 {
			h.outline.Labels[pixel] = 1
		}
	}
	return h, nil
}

// findSkull returns the hull of the bone in the largest body. Letters and the head rest are too thin to be that.
func findSkull(grid volume.Grid, samples []float32) (hull *volume.Mask, bone float32, err error) {
	all := region.Sort(samples)
	air, top := all.Quantile(0.05), all.Quantile(0.998)
	bright := morph.Where(grid, func(i int) bool { return samples[i] > air+0.2*(top-air) })
	body := morph.Largest(morph.Open(morph.FillHoles(bright), searchSide/20))
	inside := region.Sort(region.Values(body, samples))
	tissue, bone := inside.Quantile(0.4), inside.Quantile(0.98)
	if len(inside) < grid.Len()/25 || bone-tissue <= 0.15*(top-air) {
		return nil, 0, errNoSkull
	}
	skull := morph.Where(grid, func(i int) bool { return body.Labels[i] != 0 && samples[i] > tissue+0.65*(bone-tissue) })
	hull = region.Hull(skull)
	rim := morph.Minus(hull, morph.Erode(hull, 4))
	if morph.Count(hull) < len(inside)/2 || 3*morph.Count(morph.And(rim, skull)) < morph.Count(rim) {
		return nil, 0, errNoSkull
	}
	return hull, bone, nil
}

// frameOf takes a skull's long axis for its midline, unless it is too round to have one.
func frameOf(hull *volume.Mask, pixel [3]float64) frame {
	e, f := region.EllipseOf(hull), frame{cos: 1, width: 1, height: 1}
	if e.Major > 1.08*e.Minor && math.Abs(e.Orientation) < maxTilt {
		f.sin, f.cos = math.Sincos(e.Orientation)
	}
	left, top, right, bottom := math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)
	for i, label := range hull.Labels {
		if label != 0 {
			u, v := f.fromSlice((float64(i%hull.Size[0])+0.5)*pixel[0], (float64(i/hull.Size[0])+0.5)*pixel[1])
			left, top, right, bottom = min(left, u), min(top, v), max(right, u), max(bottom, v)
		}
	}
	f.centreX, f.centreY = f.toSlice((left+right)/2, (top+bottom)/2)
	// The margin leaves some outside all round, from which depth is measured.
	const margin = 1.06
	f.width, f.height = margin*(right-left+pixel[0]), margin*(bottom-top+pixel[1])
	return f
}
