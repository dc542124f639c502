package scan

import (
	"fmt"
	"image"
	"image/color"
	"strconv"

	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/surface"
)

// Axes returns the grid's axes that axial, coronal and sagittal planes cut across.
func Axes(grid volume.Grid) (axes [3]int) {
	for a, d := range grid.Directions() {
		axes[2-d.WorldAxis] = a
	}
	return axes
}

// Cut is a plane of a grid, to be shown.
type Cut struct {
	volume.Plane
	title string
}

// CutAt cuts across an axis, as radiologists view it.
func CutAt(grid volume.Grid, axis, at int) Cut {
	title := fmt.Sprintf("%c = %d", "XYZ"[axis], at)
	if grid.IsOriented {
		title = [3]string{"Sagittal", "Coronal", "Axial"}[grid.Directions()[axis].WorldAxis] + ", " + title
	}
	return Cut{grid.UprightPlane(axis, at), title}
}

func (c Cut) extent() (x, y plot.Range) {
	return plot.Range{Max: float64(c.Width) * c.PixelMM[0]}, plot.Range{Max: float64(c.Height) * c.PixelMM[1]}
}

// Panel shows a picture of the cut.
func (c Cut) Panel(picture image.Image) plot.Panel {
	x, y := c.extent()
	return plot.Panel{
		Title: c.title, EqualAspect: true, X: plot.Axis{Hidden: true}, Y: plot.Axis{Hidden: true},
		Layers: []plot.Layer{plot.Picture{Image: picture, X: x, Y: y}},
	}
}

// Overlay shows the cut of an image, with the outline of each structure of a mask.
func (c Cut) Overlay(m *volume.Image, window volume.Window, mask *volume.Mask, structures ...*Structure) plot.Panel {
	panel := c.Panel(m.Picture(c.Plane, window))
	x, y := c.extent()
	for _, s := range structures {
		inside := image.NewGray(image.Rect(0, 0, c.Width, c.Height))
		for i := range inside.Pix {
			if mask.Labels[c.Index(i%c.Width, i/c.Width)] == s.Label {
				inside.Pix[i] = 255
			}
		}
		panel.Layers = append(panel.Layers, plot.Outline{Name: s.Name, Colour: s.Colour, Mask: inside, X: x, Y: y})
	}
	return panel
}

// Dot marks a voxel that lies in the cut.
func (c Cut) Dot(name string, colour plot.Colour, voxel [3]int) plot.Points {
	var at [2]float64
	for k, n := range [2]int{c.Width, c.Height} {
		if at[k] = float64(voxel[c.Axes[k]]) + 0.5; c.IsFlipped[k] {
			at[k] = float64(n) - at[k]
		}
	}
	return plot.Points{Name: name, Colour: colour, X: []float64{at[0] * c.PixelMM[0]}, Y: []float64{at[1] * c.PixelMM[1]}}
}

// View is a side from which surfaces are seen, as surface.Render counts it.
type View struct {
	Title   string
	Degrees float64
}

// The usual sides.
var (
	Front = View{"From the front", 0}
	Left  = View{"From the left", 90}
	Back  = View{"From behind", 180}
)

// Panel draws the structures that have a surface.
func (v View) Panel(pixels int, structures ...*Structure) plot.Panel {
	var solids []surface.Solid
	var legend []plot.Layer
	for _, s := range structures {
		if s.Surface != nil {
			solids = append(solids, surface.Solid{Mesh: s.Surface, Colour: RGBA(s.Colour)})
			legend = append(legend, plot.Bands{Name: s.Name, Colour: s.Colour, Strong: true})
		}
	}
	picture, sideMM := surface.Render(solids, v.Degrees, pixels)
	side := plot.Range{Max: sideMM}
	return plot.Panel{
		Title: v.Title, EqualAspect: true, X: plot.Axis{Label: "Width", Unit: "mm"}, Y: plot.Axis{Hidden: true},
		Layers: append(legend, plot.Picture{Image: picture, X: side, Y: side}),
	}
}

// RGBA returns a colour of the palette for a picture.
func RGBA(c plot.Colour) color.RGBA {
	v, _ := strconv.ParseUint(string(c[1:]), 16, 24)
	return color.RGBA{uint8(v >> 16), uint8(v >> 8), uint8(v), 255}
}
