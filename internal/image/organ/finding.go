package organ

import (
	"math"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/image/scan"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
)

var (
	volumeML  = analysis.Metric{Name: "volume_ml", Label: "Volume", Unit: "ml", Help: "of the mask's voxels", IsHeadline: true}
	length    = analysis.Metric{Name: "length_mm", Label: "Greatest length", Unit: "mm", Help: "between two points of the surface, in any direction", IsHeadline: true}
	area      = analysis.Metric{Name: "surface_area_cm2", Label: "Surface area", Unit: "cm²", Help: "of the smoothed surface", IsHeadline: true}
	meanValue = analysis.Metric{Name: "mean_value", Label: "Mean value", Help: "of the scan within the mask; in CT, Hounsfield units"}
	sdValue   = analysis.Metric{Name: "sd_value", Label: "Standard deviation of the values", Help: "within the mask"}
)

// finding is an organ on its scan's own grid.
type finding struct {
	image *volume.Image
	mask  *volume.Mask
	organ *scan.Structure
	click [3]int
	// floor and mean are the values around the organ and in it.
	floor, mean float32
}

func (f *finding) measure(result *analysis.Result) {
	samples, mean, squares := f.image.Grey(), meanIn(f.mask, f.image.Grey()), 0.0
	for i, label := range f.mask.Labels {
		if label != 0 {
			squares += (float64(samples[i]) - mean) * (float64(samples[i]) - mean)
		}
	}
	f.mean = float32(mean)
	result.Add(volumeML, f.mask.VolumeML(1))
	result.Add(length, f.organ.Surface.LengthMM())
	result.Add(area, f.organ.Surface.AreaCM2())
	result.Add(meanValue, mean)
	result.Add(sdValue, math.Sqrt(squares/float64(morph.Count(f.mask))))
}

// doubt warns of the signs that the mask is not one whole organ.
func (f *finding) doubt(result *analysis.Result, shape *volume.Mask) {
	const largestML, leastRoundness = 3000, 0.5
	ml := f.mask.VolumeML(1)
	roundness := math.Cbrt(36*math.Pi*ml*ml) / f.organ.Surface.AreaCM2()
	if ml > largestML || roundness < leastRoundness {
		result.Warn("The mask is larger or more ragged than most organs, and may have leaked. Look at the outlines, and mark each neighbour that it took in with --exclude X,Y,Z.")
	}
	if morph.Bounds(shape).Touches(shape.Grid) {
		result.Warnf("The mask reaches the edge of the scan, or %d mm from the point. The volume leaves out any of the organ that lies beyond.", reachMM)
	}
	if f.mask.At(f.click[0], f.click[1], f.click[2]) == 0 {
		result.Warn("The point itself is outside the mask. Check that this is the organ that was meant, or click deeper inside it.")
	}
}

func (f *finding) show(result *analysis.Result) {
	window := volume.Window{Low: min(f.floor, f.mean), High: f.floor + 1.7*max(f.mean-f.floor, 0)}
	if scan.IsCT(f.image) && f.mean > scan.SoftTissue.Low && f.mean < scan.SoftTissue.High {
		window = scan.SoftTissue
	} else if f.mean <= f.floor {
		window = f.image.AutoWindow()
	}
	axes := scan.Axes(f.image.Grid)
	planes := plot.Figure{Title: "Outline through the point", Description: "Three planes of the scan, with the organ's outline", Columns: 3}
	for _, axis := range axes {
		cut := scan.CutAt(f.image.Grid, axis, f.click[axis])
		panel := cut.Overlay(f.image, window, f.mask, f.organ)
		panel.Layers = append(panel.Layers, cut.Dot("Point", plot.Blue, f.click))
		planes.Panels = append(planes.Panels, panel)
	}
	result.Figure("overlay", planes, "The outline should follow the organ's edge in all three planes. The patient's left is on the right.")

	const shown = 9
	box, axis := morph.Bounds(f.mask), axes[0]
	slices := plot.Figure{Title: "Outline from end to end", Description: "Evenly spaced slices, with the organ's outline", Columns: 3}
	count := min(shown, box.High[axis]-box.Low[axis])
	for k := range count {
		at := box.Low[axis] + (2*k+1)*(box.High[axis]-box.Low[axis])/(2*count)
		slices.Panels = append(slices.Panels, scan.CutAt(f.image.Grid, axis, at).Overlay(f.image, window, f.mask, f.organ))
	}
	result.Figure("slices", slices, "Look for a neighbour that was taken in, or a tip that was missed; --exclude and --include mend them.")

	views := plot.Figure{Title: "Surface", Description: "The organ's surface from three sides", Columns: 3}
	for _, view := range []scan.View{scan.Front, scan.Left, scan.Back} {
		views.Panels = append(views.Panels, view.Panel(500, f.organ))
	}
	result.Figure("surface", views, "The surface in surface.stl. A stalk or a second bulge is a sign of a leak.")
}
