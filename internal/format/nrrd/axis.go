package nrrd

import (
	"cmp"
	"errors"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/raster"
	"github.com/ambula-rehab/ambula/internal/volume"
)

type axis struct {
	size      int
	isSpatial bool
	// step is in the header's own space and unit, and zero when not stated.
	step      volume.Vector
	spacingMM float64
}

var (
	vectors = regexp.MustCompile(`none|\([^)]*\)`)
	quoted  = regexp.MustCompile(`"[^"]*"`)
	unitsMM = map[string]float64{"m": 1e3, "cm": 10, "um": 1e-3, "µm": 1e-3, "micron": 1e-3, "microns": 1e-3, "nm": 1e-6}
)

// unitMM returns the length of the unit at a place in a list. The usual one is the millimetre.
func unitMM(list string, i int) float64 {
	if units := quoted.FindAllString(list, i+1); i < len(units) {
		return cmp.Or(unitsMM[strings.Trim(units[i], `"`)], 1)
	}
	return 1
}

func parseVector(text string) (v volume.Vector, ok bool) {
	numbers := raster.Numbers(strings.Split(strings.Trim(text, "()"), ","))
	if !slices.ContainsFunc(numbers, math.IsNaN) { // some programs write (nan,nan,nan) for none
		copy(v[:], numbers)
	}
	return v, numbers != nil || text == "none"
}

func (h header) axes() ([]axis, error) {
	const mostAxes = 16
	sizes := raster.Integers(h["sizes"])
	if len(sizes) == 0 || len(sizes) > mostAxes || !slices.Equal(raster.Integers(h["dimension"]), []int{len(sizes)}) {
		return nil, wrong("sizes", "a whole number for each dimension")
	}
	kinds, spacings := strings.Fields(h["kinds"]), raster.Numbers(strings.Fields(h["spacings"]))
	directions := vectors.FindAllString(h["spacedirections"], mostAxes+1)
	switch {
	case h["spacedirections"] != "" && len(directions) != len(sizes):
		return nil, wrong("space directions", "a vector, or none, for each dimension")
	case h["spacings"] != "" && len(spacings) != len(sizes):
		return nil, wrong("spacings", "a number for each dimension")
	}
	axes, spatial := make([]axis, len(sizes)), 0
	for i, size := range sizes {
		// With no word on it, a short first axis of more than three is a voxel's components.
		a := axis{size: size, isSpatial: i > 0 || len(sizes) <= 3 || size > 4}
		if i < len(kinds) {
			a.isSpatial = slices.Contains([]string{"domain", "space", "???", "none"}, kinds[i])
		}
		if directions != nil {
			var ok bool
			if a.step, ok = parseVector(directions[i]); !ok {
				return nil, wrong("space directions", "vectors such as (1,0,0)")
			}
			a.isSpatial = a.step != volume.Vector{}
		}
		if spacings != nil {
			a.spacingMM = math.Abs(spacings[i]) * unitMM(h["units"], i)
		}
		if a.isSpatial = a.isSpatial && spatial < 3; a.isSpatial {
			spatial++
		}
		axes[i] = a
	}
	return axes, nil
}

// interleaving says how the channels lie among the voxels, as raster.Stream counts it.
func interleaving(axes []axis) (channels, together, run int, err error) {
	channels, together, run = 1, 1, 1
	voxels := 1
	for _, a := range axes {
		if !a.isSpatial {
			channels = raster.Product(channels, a.size)
			continue
		}
		if a.size > 1 && channels > together {
			if together > 1 {
				return 0, 0, 0, errors.New("channels lie between the axes of space in two places; reorder the axes with `unu permute`")
			}
			together, run = channels, voxels
		}
		voxels = raster.Product(voxels, a.size)
	}
	return channels, together, run, nil
}

func (h header) grid(axes []axis) (volume.Grid, error) {
	axes = slices.DeleteFunc(slices.Clone(axes), func(a axis) bool { return !a.isSpatial })
	size := [3]int{1, 1, 1}
	var spacingMM [3]float64
	var toWorld volume.Matrix
	unit := unitMM(h["spaceunits"], 0)
	for i, a := range axes {
		size[i], spacingMM[i] = a.size, a.spacingMM
		toWorld.SetColumn(i, a.step.Times(unit))
	}
	if h["spacedirections"] == "" || len(axes) < 2 {
		return volume.NewGrid(size[0], size[1], size[2]).WithSpacing(spacingMM), nil
	}
	origin, ok := parseVector(cmp.Or(h["spaceorigin"], "none"))
	toWorld.SetColumn(3, origin.Times(unit))
	isOriented := true
	switch strings.TrimSuffix(strings.TrimSuffix(h["space"], "-time"), "t") {
	case "right-anterior-superior", "ras":
	case "left-anterior-superior", "las":
		for i := range toWorld[0] {
			toWorld[0][i] = 0 - toWorld[0][i]
		}
	case "left-posterior-superior", "lps":
		toWorld = volume.FromLPS(toWorld)
	default:
		toWorld, isOriented = volume.FromLPS(toWorld), false
	}
	grid, isPlaced := raster.Place(size, toWorld)
	if !ok || !isPlaced {
		return grid, wrong("space directions and space origin", "vectors that place the image")
	}
	grid.IsOriented = isOriented
	return grid, nil
}
