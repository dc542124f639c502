// Package polyp outlines a polyp in a frame of a colonoscopy, from one click on it.
package polyp

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/image/picture"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/chanvese"
	"github.com/ambula-rehab/ambula/internal/volume/filter"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
)

// Analysis is `ambula image polyp`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Image, Name: "polyp", Title: "Polyp outline", Version: 1,
	Summary: "The outline and size of a polyp in a colonoscopy frame, from one click",
	Citations: []string{
		"Georgieva and Petrov, “An Approach for Colorectal Polyp Segmentation”.",
		"Chan and Vese, “Active Contours Without Edges”, 2001.",
	},
	Inputs:  []analysis.Input{{Name: "frame", Kind: analysis.ImageInput, Help: "one frame of a colonoscopy"}},
	Metrics: []analysis.Metric{area, viewShare, length, centreX, centreY, firmness},
	New: func() analysis.Runner {
		return &options{method: byRays, iterations: 100, smoothness: float64(chanvese.Defaults().Length)}
	},
	Example:        example,
	BytesPerSample: 32,
}

const (
	minSide   = 32
	maxPixels = 1 << 25
)

// The chances of being inside at which outlines are drawn. The result's is
// under a half, since outlines stop at a lobe more often than they overshoot.
const likely, drawn, possible = 0.9, 0.3, 0.1

type method string

const (
	byRays  method = "rays"
	byPaper method = "paper"
)

type options struct {
	point              []int
	edges              []string
	method             method
	radius, iterations int
	smoothness         float64
}

func (o *options) Params() []analysis.Param {
	return []analysis.Param{
		analysis.Point("point", &o.point, "a pixel near the middle of the polyp, as X,Y from the top left").Required(),
		analysis.List("edge", &o.edges, "a pixel, X,Y, that the outline must pass, to correct it"),
		analysis.Choice("method", &o.method, "weigh all outlines around the point, or let the paper's active contour move", byRays, byPaper),
		analysis.Integer("radius", &o.radius, 2, 10_000, "px", "with --method paper: of the first circle; without it, a sixth of the view's side"),
		analysis.Integer("iterations", &o.iterations, 1, 2000, "", "with --method paper: the most that the contour moves"),
		analysis.Number("smoothness", &o.smoothness, 0, 10, "", "with --method paper: the cost of the contour's length"),
	}
}

// outline is what a method finds, on the picture's own pixels.
type outline struct {
	mask, view *volume.Mask
	// inner and outer bound the doubt, where the method knows it.
	inner, outer *volume.Mask
}

func (o *options) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	if o.method == byPaper && len(o.edges) > 0 {
		return errors.New("--edge does not steer --method paper; leave out one of them")
	}
	if len(o.edges) > maxPins {
		return fmt.Errorf("--edge is given %d times; give at most %d", len(o.edges), maxPins)
	}
	path := job.File("frame").Path
	m, err := picture.Read(path, minSide, maxPixels, result)
	if err != nil {
		return err
	}
	marks, err := o.marks(m.Grid)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if low, high := picture.Extremes(m.Grey()); low == high {
		return fmt.Errorf("%s: it is blank; check that the frame was saved whole", path)
	}
	if !m.IsColour {
		result.Warnf("%s: it has no colour, which helps to find the outline; give the frame in colour if you have it", path)
	}
	job.Progress(0.3, "finding the outline")
	found, err := o.outline(ctx, m, marks, result)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if morph.Count(found.mask) == 0 {
		return fmt.Errorf("%s: the outline shrank to nothing; try another --point, or with --method paper a larger --radius", path)
	}
	report(result, m, found, marks)
	return nil
}

// marks returns the click, and then the points of the edge.
func (o *options) marks(grid volume.Grid) (marks [][2]int, err error) {
	add := func(flag string, p []int) error {
		if len(p) > 2 && p[2] != 0 || !grid.Contains(p[0], p[1], 0) {
			return fmt.Errorf("--%s is outside the picture; give X,Y from 0,0 to %d,%d", flag, grid.Size[0]-1, grid.Size[1]-1)
		}
		marks = append(marks, [2]int(p))
		return nil
	}
	if err := add("point", o.point); err != nil {
		return nil, err
	}
	for _, text := range o.edges {
		var p []int
		if err := analysis.Point("edge", &p, "").Set(text); err != nil {
			return nil, fmt.Errorf("--edge: %w", err)
		}
		if err := add("edge", p); err != nil {
			return nil, err
		}
	}
	return marks, nil
}

func (o *options) outline(ctx context.Context, m *volume.Image, marks [][2]int, result *analysis.Result) (found outline, err error) {
	side := float64(raysSide)
	if o.method == byPaper {
		side = paperSide
	}
	f, whole := newFrame(m, side), pixels(m.Grid)
	locate := f.locator()
	click := locate(marks[0][0], marks[0][1])
	if !holds(f.view, click) {
		return found, errors.New("--point is on the dark border around the endoscope's view; give X,Y on the polyp, counted from the top left")
	}
	enlarged := func(part *volume.Mask) *volume.Mask {
		return morph.Between(whole, filter.Resample(f.placed, part.Labels, whole), 0.5, 2)
	}
	found.view = enlarged(f.view)
	if o.method == byPaper {
		settings, radius := chanvese.Defaults(), side/6
		settings.Iterations, settings.Length = o.iterations, float32(o.smoothness)
		if o.radius > 0 {
			radius = float64(o.radius) / f.placed.SpacingMM[0]
		}
		part, err := f.activeContour(ctx, f.enhanced(), click, radius, settings)
		if err != nil {
			return found, err
		}
		found.mask = enlarged(part)
		return found, nil
	}

	e := newEvidence(&f)
	weighed := newOdds(&e, click)
	for _, mark := range marks[1:] {
		weighed.pin(click, locate(mark[0], mark[1]))
	}
	c := weighed.chances()
	best := c.star(drawn)
	for _, mark := range marks[1:] {
		if ray, distance := click.bearing(locate(mark[0], mark[1])); math.Abs(best.radius(ray)-distance) > 0.2*distance+1 {
			result.Warnf("the outline cannot pass --edge %d,%d, as it crosses each line from --point only once; move --point to the polyp's middle", mark[0], mark[1])
		}
	}
	found.fill(c, click, locate)
	return found, ctx.Err()
}

// fill draws the three outlines within the view.
func (o *outline) fill(c *chances, click spot, locate func(x, y int) spot) {
	o.inner, o.mask, o.outer = volume.NewMask(o.view.Grid), volume.NewMask(o.view.Grid), volume.NewMask(o.view.Grid)
	masks, stars := [...]*volume.Mask{o.outer, o.mask, o.inner}, [...]star{c.star(possible), c.star(drawn), c.star(likely)}
	for i, label := range o.view.Labels {
		if label == 0 {
			continue
		}
		ray, distance := click.bearing(locate(i%o.view.Size[0], i/o.view.Size[0]))
		for k := 0; k < len(stars) && distance <= stars[k].radius(ray); k++ {
			masks[k].Labels[i] = 1
		}
	}
}
