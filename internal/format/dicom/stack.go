package dicom

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/volume"
)

const (
	// samePlaceMM is the distance within which two slices repeat one another.
	samePlaceMM = 0.005
	// evenShare of a step is how far a slice may lie from its place, as rounded positions do.
	evenShare   = 0.1
	leastTilt   = 0.1 * math.Pi / 180
	mostTilt    = 80 * math.Pi / 180
	spareSlices = 256
)

// stack is how slices make an image.
type stack struct {
	grid volume.Grid
	// repeats counts the times that the whole was scanned, as for echoes or phases.
	repeats int
	// isBlended says that some slice of the grid is made of two.
	isBlended bool
	warnings  []string
}

func (s *stack) warnf(format string, args ...any) {
	s.warnings = append(s.warnings, fmt.Sprintf(format, args...))
}

// arrange gives each slice its shares. The slices come in the order of their numbers.
func arrange(width, height int, all []*slice, isOneFile bool) *stack {
	s := &stack{repeats: 1}
	first := all[0]
	isPlaced := !slices.ContainsFunc(all, func(other *slice) bool { return !other.isPlaced || !first.isLike(other.plane) })
	var places [][]*slice
	if isPlaced {
		places = byPlace(all, isOneFile)
	}
	isRagged := slices.ContainsFunc(places, func(place []*slice) bool { return len(place) != len(places[0]) })
	if len(places) < 2 || isRagged && isOneFile || tiltOf(places) > mostTilt {
		for z, one := range all {
			one.shares = []share{{z: z, weight: 1}}
		}
		s.grid = first.grid([3]int{width, height, len(all)}, volume.Vector{})
		if len(all) > 1 {
			s.grid.IsOriented = false
			s.warnf("the %d frames have no positions that make a stack, so they are in the order of their numbers; do not trust a volume or a distance across them", len(all))
		}
		return s
	}
	if isRagged {
		s.warnf("%d slices repeat the position of another and were left out; the first at each position was read", len(all)-len(places))
	} else if s.repeats = len(places[0]); s.repeats > 1 {
		s.warnf("each position was scanned %d times, as for echoes or phases; the repeats are channels, in the order of their numbers", s.repeats)
	}
	s.place(width, height, places)
	return s
}

// byPlace groups slices along their normal. One file keeps its own direction.
func byPlace(all []*slice, isOneFile bool) (places [][]*slice) {
	normal := all[0].normal()
	if isOneFile && all[len(all)-1].position.Minus(all[0].position).Dot(normal) < 0 {
		normal = normal.Times(-1)
	}
	order := make([]int, len(all))
	for i := range order {
		order[i] = i
	}
	depth := func(i int) float64 { return all[i].position.Dot(normal) }
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(depth(a), depth(b)) })
	for len(order) > 0 {
		n := 1
		for n < len(order) && depth(order[n])-depth(order[0]) < samePlaceMM {
			n++
		}
		var place []*slice
		for _, i := range slices.Sorted(slices.Values(order[:n])) {
			place = append(place, all[i])
		}
		places, order = append(places, place), order[n:]
	}
	return places
}

func spanOf(places [][]*slice) volume.Vector {
	return places[len(places)-1][0].position.Minus(places[0][0].position)
}

// tiltOf is the angle between the line of the slices and their normal.
func tiltOf(places [][]*slice) float64 {
	return math.Acos(min(math.Abs(spanOf(places).Unit().Dot(places[0][0].normal())), 1))
}

// place lays an even grid from the first position to the last.
func (s *stack) place(width, height int, places [][]*slice) {
	first, span := places[0][0], spanOf(places)
	lengthMM := span.Dot(first.normal())
	// along runs from 0 at the first position to 1 at the last.
	along := make([]float64, len(places))
	var gapsMM []float64
	var asideMM float64
	isEven := true
	for i, place := range places {
		offset := place[0].position.Minus(first.position)
		along[i] = offset.Dot(first.normal()) / lengthMM
		asideMM = max(asideMM, offset.Minus(span.Times(along[i])).Length())
		isEven = isEven && math.Abs(along[i]*float64(len(places)-1)-float64(i)) <= evenShare
		if i > 0 {
			gapsMM = append(gapsMM, (along[i]-along[i-1])*math.Abs(lengthMM))
		}
	}
	depth := len(places)
	if isEven {
		for i := range along {
			along[i] = float64(i) / float64(depth-1)
		}
	} else {
		slices.Sort(gapsMM)
		depth = 1 + int(min(math.Round(math.Abs(lengthMM)/gapsMM[(len(gapsMM)-1)/2]), float64(4*depth+spareSlices)))
		s.warnf("the gaps between slices run from %.4g to %.4g mm, so slices may be missing; the %d were resampled linearly to %d, %.4g mm apart, and what lies in a wide gap was not scanned",
			gapsMM[0], gapsMM[len(gapsMM)-1], len(places), depth, math.Abs(lengthMM)/float64(depth-1))
	}
	s.share(places, along, depth)
	s.grid = first.grid([3]int{width, height, depth}, span.Times(1/float64(depth-1)))
	if tilt := tiltOf(places); tilt > leastTilt && math.Tan(tilt)*math.Abs(lengthMM) > s.grid.SpacingMM[0]/2 {
		s.warnf("the gantry was tilted by %.1f°; the slices are kept as scanned, on a sheared grid: volumes and positions allow for it, but views and distances across slices are skewed", tilt*180/math.Pi)
	} else {
		s.grid = first.grid(s.grid.Size, first.normal().Times(lengthMM/float64(depth-1)))
	}
	if asideMM > s.grid.SpacingMM[0]/2 {
		s.warnf("slices lie up to %.3g mm aside from the line of the stack, which was not corrected", asideMM)
	}
}

// share interpolates each slice of the grid between the two positions around it.
func (s *stack) share(places [][]*slice, along []float64, depth int) {
	below := 0
	for z := range depth {
		at := float64(z) / float64(depth-1)
		for below+2 < len(along) && along[below+1] <= at {
			below++
		}
		weight := (at - along[below]) / (along[below+1] - along[below])
		if whole := math.Round(weight); math.Abs(weight-whole)*(along[below+1]-along[below])*float64(depth-1) < evenShare {
			weight = whole // a slice that is on the grid keeps its exact values
		}
		s.isBlended = s.isBlended || weight != 0 && weight != 1
		for side, w := range []float64{1 - weight, weight} {
			for repeat, one := range places[below+side][:s.repeats] {
				if w > 0 {
					one.shares = append(one.shares, share{repeat, z, float32(w)})
				}
			}
		}
	}
}

// add puts a slice's values into the image.
func (s *slice) add(m *volume.Image, values [][]float32) {
	for _, part := range s.shares {
		for c, channel := range values {
			into := m.Channels[part.repeat*len(values)+c][part.z*len(channel):]
			if part.weight == 1 { // it has that slice to itself
				copy(into, channel)
				continue
			}
			for i, v := range channel {
				into[i] += part.weight * v
			}
		}
	}
}
