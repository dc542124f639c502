// Package abdomen finds the bones, liver, spleen, kidneys and kidney stones in
// one or two phases of an abdominal CT, and makes a 3D model of them.
package abdomen

import (
	"context"
	"fmt"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/image/scan"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/filter"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
	"github.com/ambula-rehab/ambula/internal/volume/phantom"
	"github.com/ambula-rehab/ambula/internal/volume/region"
	"github.com/ambula-rehab/ambula/internal/volume/register"
)

// Analysis is `ambula image abdomen`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Image, Name: "abdomen", Title: "Abdomen", Version: 1,
	Summary: "A 3D model of the bones, liver, spleen, kidneys and kidney stones, from one or two phases of a CT",
	Citations: []string{
		"Milićević, Durutović and Janković, “Open-source tool for 3D segmentation and rendering of abdominal CT scans”.",
	},
	Inputs: []analysis.Input{
		{Name: "scan", Kind: analysis.ImageInput, Help: "an abdominal CT, best in the venous phase"},
		{Name: "native", Kind: analysis.ImageInput, Optional: true, Help: "the same patient without contrast agent, for the bones and stones"},
	},
	Metrics:        allMetrics(),
	New:            func() analysis.Runner { return &options{method: walker, bandHU: 25} },
	Example:        example,
	BytesPerSample: 16,
}

type method string

const (
	walker method = "walker"
	paper  method = "paper"
)

// maxLitres bounds the coarse grid. It is 500×500×1200 mm.
const maxLitres = 300

type options struct {
	points                  [len(organs)][]int
	method                  method
	boneHU, stoneHU, bandHU float64
}

func (o *options) Params() (params []analysis.Param) {
	for k, kind := range organs {
		params = append(params, analysis.Point(kind.flag(), &o.points[k], "a voxel well inside the "+kind.name+"; without it, one is looked for"))
	}
	return append(params,
		analysis.Number("bone-threshold", &o.boneHU, 100, 2000, "HU", "the least value of bone; without it 200, or 300 with contrast agent"),
		analysis.Number("stone-threshold", &o.stoneHU, 50, 3000, "HU", "the least value of a stone; without it 130, or more with noise or contrast agent"),
		analysis.Choice("method", &o.method, "how the organs are found: as in `image organ`, or by the paper's thresholds", walker, paper),
		analysis.Number("band", &o.bandHU, 1, 500, "HU", "in the paper's method, how far an organ's values lie from its point's"),
	)
}

// study is one run's scans, and what has been found in them.
type study struct {
	*options
	path   string
	result *analysis.Result
	image  *volume.Image
	coarse region.Scan
	// native is the scan in which bones and stones are found, and may be the image itself.
	native *volume.Image
	motion register.Motion
	// mask is on the image's grid, and taken on the coarse one. Both hold the structures' labels.
	mask, taken *volume.Mask
	// brightHU is the least value of the spleen and the kidneys with contrast agent, and 0 without.
	brightHU float32
	// seeds are the organs' points on the coarse grid.
	seeds         [len(organs)][3]int
	organs        [len(organs)]*scan.Structure
	bones, stones *scan.Structure
	calculi       calculi
}

func (o *options) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	s := &study{options: o, path: job.File("scan").Path, result: result}
	var err error
	if s.image, err = read(s.path, result); err != nil {
		return err
	}
	for k, point := range o.points {
		if _, err := scan.Voxel(s.path, organs[k].flag(), point, s.image.Grid); point != nil && err != nil {
			return err
		}
	}
	s.native, s.coarse = s.image, scan.Coarse(s.image, morph.Box{High: s.image.Size})
	s.mask, s.taken = volume.NewMask(s.image.Grid), volume.NewMask(s.coarse.Grid)
	for _, f := range job.Files("native") {
		job.Progress(0.1, "lining up the phases")
		if err := s.lineUp(ctx, f.Path); err != nil {
			return err
		}
	}
	job.Progress(0.2, "looking for the spine")
	if err := s.findOrgans(ctx, job); err != nil {
		return err
	}
	job.Progress(0.8, "finding stones and bones")
	s.findStones()
	if err := ctx.Err(); err != nil {
		return err
	}
	s.findBones()
	s.report()
	return nil
}

func read(path string, result *analysis.Result) (*volume.Image, error) {
	m, err := scan.Read(path, result)
	if err != nil {
		return nil, err
	}
	if !scan.IsCT(m) {
		return nil, fmt.Errorf("%s: this is not a CT in Hounsfield units, where air is −1000; for MRI, use `ambula image organ`", path)
	}
	if litres := float64(m.Len()) * m.VoxelML() / 1000; litres > maxLitres {
		return nil, fmt.Errorf("%s: it covers %.0f litres, and the most is %d; crop it to the trunk", path, litres, maxLitres)
	}
	if !m.IsOriented {
		result.Warnf("%s does not say how the patient lies; X was taken to run to the left, Y to the back and Z to the head", path)
	}
	return m, nil
}

// paperWindow is the paper's range of values.
var paperWindow = volume.Window{Low: -548, High: 800}

func (s *study) lineUp(ctx context.Context, path string) (err error) {
	if s.native, err = read(path, s.result); err != nil {
		return err
	}
	fit, err := register.Rigid(ctx, s.image, s.native, paperWindow)
	if err != nil {
		return fmt.Errorf("%s and %s: %w; give two phases of one patient's abdomen", s.path, path, err)
	}
	s.motion = fit.Motion
	s.result.Add(shift, fit.ShiftMM.Length())
	s.result.Add(turn, fit.Degrees.Length())
	s.result.Add(likenessBefore, fit.Before)
	s.result.Add(likenessAfter, fit.After)
	return nil
}

// coarseNative returns the native phase on the coarse grid, and NaN where it does not reach.
func (s *study) coarseNative() []float32 {
	if s.native == s.image {
		return s.coarse.Samples
	}
	grid := filter.Cubic(s.native.Grid, region.StepMM)
	return s.motion.Warp(volume.FromSamples(grid, filter.Resample(s.native.Grid, s.native.Grey(), grid)), s.coarse.Grid)
}

func example(e *analysis.Example) {
	scan.Simulated(e, "scan", "venous", phantom.Venous(phantom.Grid()))
	scan.Simulated(e, "native", "native", phantom.Native(phantom.Grid(), volume.Vector{6, 0, 8}))
}
