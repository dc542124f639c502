package abdomen

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/image/scan"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/filter"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
	"github.com/ambula-rehab/ambula/internal/volume/region"
)

// organKind is what is usual of an organ in an adult.
type organKind struct {
	name   string
	colour plot.Colour
	// usual is where its thickest part lies, to the right, front and head of the
	// spine at the height of the liver's, give or take the spread.
	usual, spread volume.Vector
	// deepestMM is half its thickness, and reachMM its length.
	deepestMM, reachMM float64
	leastML, mostML    float64
}

const liver, spleen, rightKidney, leftKidney = 0, 1, 2, 3

// enhancedLiverHU is more than a liver has without contrast agent.
const enhancedLiverHU = 85

// organs are found in this order, and labelled from 1.
var organs = [...]organKind{
	liver:       {"liver", plot.Vermillion, volume.Vector{75, 35, 0}, volume.Vector{40, 60, math.Inf(1)}, 60, 240, 500, 3500},
	spleen:      {"spleen", plot.Purple, volume.Vector{-95, -5, 0}, volume.Vector{30, 35, 55}, 25, 150, 40, 1500},
	rightKidney: {"right kidney", plot.Green, volume.Vector{72, 8, -70}, volume.Vector{20, 20, 55}, 8, 120, 60, 400},
	leftKidney:  {"left kidney", plot.SkyBlue, volume.Vector{-72, 8, -60}, volume.Vector{20, 20, 55}, 8, 120, 60, 400},
}

func (k organKind) flag() string { return strings.ReplaceAll(k.name, " ", "-") }

func (k organKind) volume() analysis.Metric {
	return analysis.Metric{
		Name: strings.ReplaceAll(k.name, " ", "_") + "_ml", Label: k.title(), Unit: "ml", Help: "the volume of the " + k.name, IsHeadline: true,
	}
}

func (k organKind) title() string { return strings.ToUpper(k.name[:1]) + k.name[1:] }

func (s *study) findOrgans(ctx context.Context, job *analysis.Job) error {
	marks, found := newLandmarks(s.coarse), 0
	for k, kind := range organs {
		job.Progress(0.3+0.12*float64(k), "finding the "+kind.name)
		s.organs[k] = &scan.Structure{Name: kind.title(), Label: uint8(k + 1), Colour: kind.colour}
		place, isKnown := marks.find(kind, s.taken, s.brightHU)
		if s.points[k] != nil {
			place, isKnown = scan.Place(s.image.Grid, [3]int(s.points[k])), true
		}
		if !isKnown {
			continue
		}
		s.seeds[k] = s.coarse.Nearest(place)
		if k == liver {
			marks.spine = marks.spineAt(place[2], 100)
			if level, _ := middleAndSpread(s.coarse.Samples, morph.Ball(s.coarse.Grid, s.seeds[k], 10)); level > enhancedLiverHU {
				s.brightHU = 0.9 * level
			}
		}
		err := s.findOrgan(ctx, k)
		if err == nil {
			found++
		} else if !errors.Is(err, region.ErrNoOrgan) {
			return err
		}
	}
	if found == 0 {
		return fmt.Errorf("%s: no organ was found; give a CT of the abdomen, or name a voxel in each organ, as with --liver X,Y,Z", s.path)
	}
	return nil
}

func (s *study) findOrgan(ctx context.Context, k int) (err error) {
	box := scan.BoxAround(s.coarse.Grid, s.seeds[k], organs[k].reachMM)
	part := region.Scan{Grid: box.Grid(s.coarse.Grid), Samples: morph.Cut(box, s.coarse.Grid, s.coarse.Samples), Floor: region.FatHU}
	seed, taken := part.Nearest(scan.Place(s.coarse.Grid, s.seeds[k])), box.Crop(s.taken)
	// As in the paper, each organ is taken out before the next is looked for.
	for i, label := range taken.Labels {
		if label != 0 {
			part.Samples[i] = region.FatHU
		}
	}
	if k >= rightKidney && s.brightHU > 0 && s.method == walker {
		evenOut(part.Samples, s.brightHU)
	}
	var shape *volume.Mask
	if s.method == paper {
		shape = banded(part, seed, float32(s.bandHU))
	} else if shape, err = region.Around(ctx, part, region.Clicks{Inside: [][3]int{seed}}); err != nil {
		return err
	}
	if shape = morph.Minus(shape, taken); morph.Count(shape) == 0 {
		return region.ErrNoOrgan
	}
	box.Paint(s.taken, shape, s.organs[k].Label)
	s.organs[k].Paint(s.mask, shape)
	return nil
}

// evenOut makes an enhanced kidney's cortex and medulla one tissue, and keeps bone apart from it.
func evenOut(samples []float32, brightHU float32) {
	const boneHU = 400
	for i, v := range samples {
		if v < boneHU {
			samples[i] = min(v, brightHU)
		}
	}
}

// banded is the paper's method: a median, two thresholds, an opening and a closing.
func banded(s region.Scan, seed [3]int, bandHU float32) *volume.Mask {
	const sampleMM, ballMM = 8, 4
	samples, near := filter.Median(s.Grid, s.Samples), morph.Ball(s.Grid, seed, sampleMM)
	level, _ := middleAndSpread(samples, near)
	shape := morph.Open(morph.Between(s.Grid, samples, level-bandHU, level+bandHU), ballMM)
	return morph.Close(morph.Touching(shape, near), ballMM)
}
