package leukocytes

import (
	"errors"
	"fmt"
	"math"

	"github.com/ambula-rehab/ambula/internal/image/pictureclass"
	"github.com/ambula-rehab/ambula/internal/image/region"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/filter"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
)

const (
	minSide, maxSide = 32, 2048
	// paperSide is that of the pictures for which the lengths in pixels are given.
	paperSide = 257
	// minPixels of a cell or a nucleus have a shape and a texture.
	minPixels = 30
	// veil is added to a colour before its logarithm, which black has not.
	veil = 0.05
	// minViolet is the least that a nucleus has, in optical density.
	minViolet = 0.25
	// glassLevel is the grey level that the bare glass is brought to.
	glassLevel = 220
)

const red, green, blue = 0, 1, 2

var errNoCell = fmt.Errorf("%w: there is no violet nucleus in it; give a picture of one white cell in a Romanowsky stain, such as Giemsa's or Wright's", pictureclass.ErrUnfit)

// smear is a picture of blood, on a grid of plain pixels.
type smear struct {
	volume.Grid
	// colours run from 0 to 1, and glass is theirs where nothing lies on the slide.
	colours [3][]float32
	glass   [3]float32
	// density is the optical density of each colour, as a natural logarithm.
	density [3][]float32
}

// cell is a white cell in a smear.
type cell struct {
	*smear
	whole, nucleus *volume.Mask
}

func checkShape(shape volume.Shape) error {
	if x, y := shape.Size[0], shape.Size[1]; shape.Size[2] > 1 || min(x, y) < minSide || max(x, y) > maxSide {
		return fmt.Errorf("it is %s, and must be one picture of %d to %d pixels a side; crop it to one white cell with a margin", shape, minSide, maxSide)
	}
	return nil
}

func smearOf(picture *volume.Image) (*smear, error) {
	if !picture.IsColour {
		return nil, errors.New("it is not in colour, and a cell is found by its stain; give the microscope's colour picture")
	}
	s := &smear{Grid: volume.NewGrid(picture.Size[0], picture.Size[1], 1)}
	// A 12-bit camera fills a sixteenth of a 16-bit file.
	white := picture.White
	if white != 255 {
		white = max(float32(picture.Summarise().Max), 1e-6)
	}
	for c := range s.colours {
		s.colours[c] = s.each(func(i int) float32 { return min(max(picture.Channels[c][i]/white, 0), 1) })
	}
	// Every stain takes green, so the glass is where most of it is left.
	const step = 7
	var greens []float32
	for i := 0; i < s.Len(); i += step {
		greens = append(greens, s.colours[green][i])
	}
	bright := region.Sort(greens).Quantile(0.8)
	for c, colour := range s.colours {
		var bare []float32
		for i := 0; i < s.Len(); i += step {
			if s.colours[green][i] >= bright {
				bare = append(bare, colour[i])
			}
		}
		s.glass[c] = max(region.Sort(bare).Quantile(0.5), 0.01)
		s.density[c] = s.each(func(i int) float32 { return float32(-math.Log(float64((colour[i]/s.glass[c] + veil) / (1 + veil)))) })
	}
	return s, nil
}

func (s *smear) each(value func(i int) float32) []float32 {
	values := make([]float32, s.Len())
	for i := range values {
		values[i] = value(i)
	}
	return values
}

// grey returns the luma after each colour is multiplied by a gain.
func (s *smear) grey(gain [3]float32) []uint8 {
	levels := make([]uint8, s.Len())
	for i := range levels {
		levels[i] = uint8(min(0.299*gain[red]*s.colours[red][i]+0.587*gain[green]*s.colours[green][i]+0.114*gain[blue]*s.colours[blue][i]+0.5, 255))
	}
	return levels
}

// segmentByStain finds the white cell nearest the middle. Red cells take as much
// blue as green, a white cell takes more green than blue, and its nucleus takes
// more green than either red or blue.
func (s *smear) segmentByStain() (whole, nucleus *volume.Mask) {
	pixel := max(float64(min(s.Size[0], s.Size[1]))/paperSide, 1)
	d := s.density
	bluish := filter.Gaussian(s.Grid, s.each(func(i int) float32 { return d[green][i] - d[blue][i] }), 1.5*pixel)
	violet := filter.Gaussian(s.Grid, s.each(func(i int) float32 { return d[green][i] - (d[red][i]+d[blue][i])/2 }), 2.5*pixel)
	nuclei := morph.Where(s.Grid, func(i int) bool { return violet[i] > minViolet && bluish[i] > minViolet })

	// Red cells are mauve in some stains, so those far from any nucleus set the bar.
	fromNuclei := morph.Distance(nuclei)
	redCells := morph.Where(s.Grid, func(i int) bool { return float64(fromNuclei[i]) > 25*pixel && d[green][i] > 0.1 })
	bar := min(max(region.Sort(region.Values(redCells, bluish)).Quantile(0.9)+0.04, 0.1), minViolet)
	stained := morph.Touching(morph.Where(s.Grid, func(i int) bool { return bluish[i] > bar }), nuclei)
	whole = middleCell(morph.FillHoles(stained))

	core := region.Sort(region.Values(whole, violet)).Quantile(0.85)
	nucleus = morph.Where(s.Grid, func(i int) bool { return whole.Labels[i] != 0 && violet[i] > 0.55*core })
	// A granulocyte's lobes may lie apart, or in a ring. Smaller parts are granules, and smaller holes nucleoli.
	least := morph.Count(nucleus) / 20
	return whole, morph.And(whole, morph.Not(larger(morph.Not(larger(nucleus, least)), least)))
}

func larger(m *volume.Mask, pixels int) *volume.Mask {
	parts := morph.Split(m)
	return parts.Keep(func(k int) bool { return parts.List[k].Voxels > pixels })
}

// middleCell takes the thick part nearest the middle, and cuts it from the cells that it touches.
func middleCell(stained *volume.Mask) *volume.Mask {
	depth, width, height := morph.Depth(stained), stained.Size[0], stained.Size[1]
	seed, best := 0, 0.0
	for i, d := range depth {
		if float64(d) > best {
			x, y := float64(i%width)/float64(width)-0.5, float64(i/width)/float64(height)-0.5
			if weighed := float64(d) * math.Exp(-16*(x*x+y*y)); weighed > best {
				seed, best = i, weighed
			}
		}
	}
	radius := depth[seed]
	if radius == 0 || math.IsInf(best, 0) {
		return volume.NewMask(stained.Grid)
	}
	cores := morph.Where(stained.Grid, func(i int) bool { return depth[i] > 0.75*radius })
	own := morph.At(cores, seed)
	near, others := morph.Distance(own), morph.Distance(morph.Minus(cores, own))
	share := morph.Where(stained.Grid, func(i int) bool { return depth[i] > 0 && near[i] < others[i] && near[i] < 1.5*radius })
	return morph.At(morph.Open(share, 0.35*float64(radius)), seed)
}

// segmentAsPaper takes the darkest grey for the nucleus, and the most violet hue for the cell.
func (s *smear) segmentAsPaper() (whole, nucleus *volume.Mask) {
	darkness, hues := s.grey([3]float32{255, 255, 255}), make([]uint8, s.Len())
	for i := range hues {
		darkness[i], hues[i] = 255-darkness[i], nearViolet(s.colours[red][i], s.colours[green][i], s.colours[blue][i])
	}
	return s.brightest(hues), s.brightest(darkness)
}

// nearViolet is 255 for a hue of 270°, and 0 for its opposite. Hue itself is a circle,
// whose highest values are those of red cells.
func nearViolet(r, g, b float32) uint8 {
	top, span := max(r, g, b), max(r, g, b)-min(r, g, b)
	var sixths float64
	switch {
	case span == 0:
	case top == r:
		sixths = math.Mod(float64((g-b)/span)+6, 6)
	case top == g:
		sixths = float64((b-r)/span) + 2
	default:
		sixths = float64((r-g)/span) + 4
	}
	return uint8(255 - math.Abs(math.Remainder(sixths-4.5, 6))/3*255)
}

// brightest thresholds twice by Otsu's method, and tidies what is left.
func (s *smear) brightest(levels []uint8) *volume.Mask {
	histogram := region.Count(levels)
	bar := histogram.Otsu(0)
	above := func(i int) bool { return int(levels[i]) > bar }
	m := morph.Where(s.Grid, above)
	// Where the first threshold has removed the red cells too, a second would halve the cell.
	if morph.Count(m) > s.Len()/3 {
		bar = histogram.Otsu(bar + 1)
		m = morph.Where(s.Grid, above)
	}
	return morph.FillHoles(morph.Close(majority(morph.Largest(morph.Open(m, 2)), 7), 2))
}

// majority is a mask's median in a square, through a table of sums.
func majority(m *volume.Mask, reach int) *volume.Mask {
	width, height := m.Size[0], m.Size[1]
	sums := make([]int32, (width+1)*(height+1))
	at := func(x, y int) *int32 { return &sums[y*(width+1)+x] }
	for i, label := range m.Labels {
		x, y := i%width, i/width
		*at(x+1, y+1) = int32(label) + *at(x, y+1) + *at(x+1, y) - *at(x, y)
	}
	return morph.Where(m.Grid, func(i int) bool {
		left, right, top, bottom := max(i%width-reach, 0), min(i%width+reach+1, width), max(i/width-reach, 0), min(i/width+reach+1, height)
		return 2*int(*at(right, bottom)-*at(left, bottom)-*at(right, top)+*at(left, top)) > (right-left)*(bottom-top)
	})
}

// isStained tells a nucleus from a red cell, which is the darkest thing where there is none.
func (c cell) isStained() bool {
	median := func(colour int) float32 {
		return region.Sort(region.Values(c.nucleus, c.density[colour])).Quantile(0.5)
	}
	return median(green)-median(blue) > minViolet/2
}

func (m method) segment(picture *volume.Image) (cell, error) {
	s, err := smearOf(picture)
	if err != nil {
		return cell{}, err
	}
	c := cell{smear: s}
	if m == paper {
		c.whole, c.nucleus = s.segmentAsPaper()
	} else {
		c.whole, c.nucleus = s.segmentByStain()
	}
	if min(morph.Count(c.whole), morph.Count(c.nucleus)) < minPixels || !c.isStained() {
		return cell{}, errNoCell
	}
	return c, nil
}
