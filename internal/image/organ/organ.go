// Package organ turns one click in a CT or MRI scan into an organ's mask, volume and surface.
package organ

import (
	"context"
	"errors"
	"fmt"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/image/scan"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/phantom"
	"github.com/ambula-rehab/ambula/internal/volume/region"
)

// Analysis is `ambula image organ`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Image, Name: "organ", Title: "Organ", Version: 1,
	Summary: "The mask, volume and surface of a solid organ in CT or MRI, from one click",
	Citations: []string{
		"Mihaylova, “3D Visualization of the Spleen from MRI Sequences”, 2017.",
		"Chan and Vese, “Active Contours Without Edges”, 2001.",
		"Grady, “Random Walks for Image Segmentation”, 2006.",
	},
	Inputs:         []analysis.Input{{Name: "scan", Kind: analysis.ImageInput, Help: "a CT or MRI volume, or a DICOM folder"}},
	Metrics:        []analysis.Metric{volumeML, length, area, meanValue, sdValue},
	New:            func() analysis.Runner { return &options{method: walker} },
	Example:        example,
	BytesPerSample: 12,
}

type method string

const (
	walker method = "walker"
	paper  method = "paper"
)

const (
	// reachMM spans a large liver from a click at its side.
	reachMM   = 240
	maxClicks = 32
)

type options struct {
	point            []int
	include, exclude []string
	method           method
}

func (o *options) Params() []analysis.Param {
	return []analysis.Param{
		analysis.Point("point", &o.point, "a voxel well inside the organ, and off its vessels").Required(),
		analysis.List("include", &o.include, "a voxel, X,Y,Z, in a part of the organ that was missed"),
		analysis.List("exclude", &o.exclude, "a voxel, X,Y,Z, in the middle of a neighbour that was taken in"),
		analysis.Choice("method", &o.method, "a random walker in 3D, or the paper's Chan–Vese contour in each slice", walker, paper),
	}
}

func (o *options) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	if corrections := len(o.include) + len(o.exclude); corrections > maxClicks {
		return fmt.Errorf("--include and --exclude: give at most %d points", maxClicks)
	} else if corrections > 0 && o.method == paper {
		return errors.New("--method paper takes one point only; leave out --include and --exclude")
	}
	path := job.File("scan").Path
	image, err := scan.Read(path, result)
	if err != nil {
		return err
	}
	click, err := scan.Voxel(path, "point", o.point, image.Grid)
	if err != nil {
		return err
	}
	job.Progress(0.3, "finding the organ")
	coarse := scan.Coarse(image, scan.BoxAround(image.Grid, click, reachMM))
	shape, err := o.find(ctx, path, image.Grid, coarse, click)
	if err != nil && !errors.Is(err, region.ErrNoOrgan) {
		return err
	}
	job.Progress(0.7, "making the mask and the surface")
	f := finding{image: image, mask: volume.NewMask(image.Grid), click: click, floor: coarse.Floor}
	f.organ = &scan.Structure{Name: "Organ", Label: 1, Colour: plot.Orange}
	if err == nil {
		f.organ.Paint(f.mask, shape)
	}
	if f.mask.VolumeML(1) == 0 {
		return fmt.Errorf("%s: %w %d,%d,%d; click well inside the organ, and count voxels from 0 in the file's own order", path, region.ErrNoOrgan, click[0], click[1], click[2])
	}
	f.measure(result)
	f.doubt(result, shape)
	f.show(result)
	scan.AddMask(result, f.mask)
	f.organ.AddSurface(result, "surface")
	return nil
}

func (o *options) find(ctx context.Context, path string, grid volume.Grid, coarse region.Scan, click [3]int) (*volume.Mask, error) {
	first := coarse.Nearest(scan.Place(grid, click))
	if o.method == paper {
		return sliceBySlice(ctx, coarse, first)
	}
	inside, err := voxels(path, "include", o.include, grid, coarse)
	if err != nil {
		return nil, err
	}
	outside, err := voxels(path, "exclude", o.exclude, grid, coarse)
	if err != nil {
		return nil, err
	}
	return region.Around(ctx, coarse, region.Clicks{Inside: append([][3]int{first}, inside...), Outside: outside})
}

// voxels reads a flag's points, which count a grid's voxels, as voxels of the coarse scan.
func voxels(path, flag string, texts []string, grid volume.Grid, coarse region.Scan) (found [][3]int, _ error) {
	for _, text := range texts {
		var point []int
		if err := analysis.Point(flag, &point, "").Set(text); err != nil {
			return nil, fmt.Errorf("--%s: %w", flag, err)
		}
		voxel, err := scan.Voxel(path, flag, point, grid)
		if err != nil {
			return nil, err
		}
		found = append(found, coarse.Nearest(scan.Place(grid, voxel)))
	}
	return found, nil
}

func example(e *analysis.Example) {
	scan.Simulated(e, "scan", "ct", phantom.Venous(phantom.Grid()))
	e.Set("point", "78,38,36")
}
