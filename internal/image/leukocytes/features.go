package leukocytes

import (
	"fmt"
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/image/pictureclass"
	"github.com/ambula-rehab/ambula/internal/image/region"
	"github.com/ambula-rehab/ambula/internal/stats"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/filter"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
)

// The paper's features: the shapes come first, and then the tones and textures.
const shapeFeatures, paperFeatures = 26, 60

var colourNames = [3]string{"red", "green", "blue"}

type features struct{ pictureclass.Features }

func (f *features) add(part, name, unit string, value float64) {
	label := part + ": " + name
	f.Add(analysis.Key(label+" "+unit), label, unit, value)
}

// describe gives the paper's 60 features and, for the stain method, 15 of our own after them.
func (m method) describe(c cell) pictureclass.Features {
	gain := [3]float32{255, 255, 255}
	if m == stain {
		gain = [3]float32{glassLevel / c.glass[red], glassLevel / c.glass[green], glassLevel / c.glass[blue]}
	}
	var f features
	grey := c.grey(gain)
	f.addShape("Cell", c.whole)
	f.addShape("Nucleus", c.nucleus)
	f.addTone("Cell", region.Values(c.whole, grey))
	f.addTone("Nucleus", region.Values(c.nucleus, grey))
	for k, step := range [][2]int{{1, 0}, {1, -1}, {0, 1}, {1, 1}} {
		t, part := region.TextureOf(c.whole, grey, step[0], step[1]), fmt.Sprintf("Texture at %d°", 45*k)
		f.add(part, "contrast", "", t.Contrast)
		f.add(part, "dissimilarity", "", t.Dissimilarity)
		f.add(part, "homogeneity", "", t.Homogeneity)
		f.add(part, "ASM", "", t.ASM)
		f.add(part, "energy", "", t.Energy)
		f.add(part, "correlation", "", t.Correlation)
	}
	if m == stain {
		f.addStain(c)
	}
	return f.Features
}

// shape is a mask's ellipse, with what the paper selects cells by.
type shape struct {
	region.Ellipse
	perimeter, convexArea, convexPerimeter, roundness, solidity float64
}

func shapeOf(m *volume.Mask) shape {
	m = morph.Bounds(m).Crop(m)
	hull := region.Hull(m)
	s := shape{Ellipse: region.EllipseOf(m), perimeter: max(region.Perimeter(m), 1), convexArea: float64(morph.Count(hull)), convexPerimeter: region.Perimeter(hull)}
	s.roundness, s.solidity = 4*math.Pi*s.Area/s.perimeter/s.perimeter, s.Area/s.convexArea
	return s
}

// oddity says why the paper would not take the cell for a lymphocyte, or nothing.
func (c cell) oddity() string {
	switch s := shapeOf(c.whole); {
	case s.Area < float64(c.Len())/12:
		return "it fills less than a twelfth of the picture"
	case s.roundness < 0.58:
		return "its roundness is below 0.58"
	case s.solidity < 0.899:
		return "its solidity is below 0.899"
	}
	return ""
}

func (f *features) addShape(part string, m *volume.Mask) {
	s := shapeOf(m)
	f.add(part, "area", "px", s.Area)
	f.add(part, "perimeter", "px", s.perimeter)
	f.add(part, "major axis", "px", s.Major)
	f.add(part, "minor axis", "px", s.Minor)
	f.add(part, "convex area", "px", s.convexArea)
	f.add(part, "convex perimeter", "px", s.convexPerimeter)
	f.add(part, "orientation", "deg", s.Orientation*180/math.Pi)
	f.add(part, "roundness", "", s.roundness)
	f.add(part, "solidity", "", s.solidity)
	f.add(part, "elongation", "", 1-s.Minor/s.Major)
	f.add(part, "eccentricity", "", math.Sqrt((s.Major-s.Minor)*(s.Major+s.Minor))/s.Major)
	f.add(part, "rectangularity", "", s.Area/max(s.Major*s.Minor, 1))
	f.add(part, "convexity", "", s.convexPerimeter/s.perimeter)
}

func (f *features) addTone(part string, levels []uint8) {
	t := region.Count(levels).Tone()
	f.add(part, "grey mean", "", t.Mean)
	f.add(part, "grey SD", "", t.SD)
	f.add(part, "grey skewness", "", t.Skewness)
	f.add(part, "grey kurtosis", "", t.Kurtosis)
	f.add(part, "grey entropy", "bits", t.EntropyBits)
}

// addStain measures what tells a blast under the microscope: scant, deep blue
// cytoplasm and fine chromatin.
func (f *features) addStain(c cell) {
	box := morph.Bounds(c.whole)
	grid, whole, nucleus := box.Grid(c.Grid), box.Crop(c.whole), box.Crop(c.nucleus)
	outer, inner := region.EllipseOf(whole), region.EllipseOf(nucleus)
	f.add("Nucleus", "share of the cell", "", inner.Area/outer.Area)
	f.add("Nucleus", "offset", "radii", math.Hypot(outer.X-inner.X, outer.Y-inner.Y)/math.Sqrt(outer.Area/math.Pi))
	// The cell's border stands in where no cytoplasm shows.
	cytoplasm, chromatin := morph.Or(morph.Minus(whole, nucleus), morph.Border(whole)), morph.Erode(nucleus, 3)
	if morph.Count(chromatin) < minPixels {
		chromatin = nucleus
	}
	for colour, name := range colourNames {
		density := morph.Cut(box, c.Grid, c.density[colour])
		inside := wide(region.Values(chromatin, density))
		f.add("Nucleus", name+" density", "", stats.Mean(inside))
		f.add("Nucleus", name+" density SD", "", stats.SD(inside))
		f.add("Cytoplasm", name+" density", "", stats.Mean(wide(region.Values(cytoplasm, density))))
	}
	// The nucleus's edge is no chromatin, so all beyond it takes the mean.
	finer := morph.Cut(box, c.Grid, c.density[red])
	mean := float32(stats.Mean(wide(region.Values(chromatin, finer))))
	for i, label := range chromatin.Labels {
		if label == 0 {
			finer[i] = mean
		}
	}
	sharp := slices.Clone(finer)
	for _, sigma := range []float64{1, 2, 4, 8} {
		coarser := filter.Gaussian(grid, sharp, sigma)
		for i := range finer {
			finer[i] -= coarser[i]
		}
		f.add("Chromatin", fmt.Sprintf("grain at %g px", sigma), "", math.Log(stats.SD(wide(region.Values(chromatin, finer)))+1e-4))
		finer = coarser
	}
}

func wide(values []float32) []float64 {
	widened := make([]float64, len(values))
	for i, v := range values {
		widened[i] = float64(v)
	}
	return widened
}

// surroundings is a small picture of the red cells around the cell. They are
// the same when one cell is photographed twice, and unlike for any two cells.
func (c cell) surroundings() []float64 {
	const side, step = 28, 7
	centre, look := region.EllipseOf(c.whole), make([]float64, side*side)
	pixel := step * float64(max(c.Size[0], c.Size[1])) / paperSide
	var seen []int
	var mean float64
	for i := range look {
		right, down := (float64(i%side)-side/2+0.5)*pixel, (float64(i/side)-side/2+0.5)*pixel
		if x, y := int(centre.X+right), int(centre.Y+down); c.Contains(x, y, 0) && math.Hypot(right, down) > centre.Major/2+pixel {
			look[i], seen = min(float64(c.density[blue][c.Index(x, y, 0)]), 0.3), append(seen, i)
			mean += look[i]
		}
	}
	for _, i := range seen {
		look[i] -= mean / float64(len(seen))
	}
	return look
}
