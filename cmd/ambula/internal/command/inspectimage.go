package command

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/format/nifti"
	"github.com/ambula-rehab/ambula/internal/format/picture"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/report"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// imageFlags say which part of an image to show.
type imageFlags struct {
	series int
	point  []int
}

func (f *imageFlags) add(cmd *cobra.Command) {
	cmd.Flags().IntVar(&f.series, "series", 0, "read this `number` among the series of a DICOM folder; --out then saves it as image.nii.gz (default: the largest)")
	cmd.Flags().IntSliceVar(&f.point, "point", nil, "show an image's value and its slices at this zero-based `X,Y[,Z]` (default: the middle)")
	cmd.Flags().Lookup("point").DefValue = ""
}

func (f *imageFlags) isGiven() bool { return f.series != 0 || f.point != nil }

// imageInspection is an image, and what --json prints of it. A spacing that the
// file does not state is 1, as analyses take it. The values are null if all are missing.
type imageInspection struct {
	Format       string         `json:"format"`
	Modality     string         `json:"modality,omitempty"`
	Size         [3]int         `json:"size"`
	SpacingMM    [3]float64     `json:"spacing_mm"`
	HasSpacing   [3]bool        `json:"has_spacing"`
	ChannelCount int            `json:"channel_count"`
	Orientation  string         `json:"orientation,omitempty"`
	VoxelToRASMM *volume.Matrix `json:"voxel_to_ras_mm,omitempty"`
	Min          *float64       `json:"min"`
	Max          *float64       `json:"max"`
	Mean         *float64       `json:"mean"`
	Missing      int            `json:"missing"`
	Warnings     []string       `json:"warnings"`

	name     string
	image    *volume.Image
	point    [3]int
	isSeries bool
}

func inspectImage(cmd *cobra.Command, path string, flags *imageFlags) (inspection, error) {
	if len(flags.point) == 1 || len(flags.point) > 3 || flags.series < 0 {
		return nil, cli.Wrong(errors.New("--point takes X,Y or X,Y,Z, and --series counts from 1"))
	}
	m, err := imagefile.ReadAsStored(path, flags.series)
	if err != nil {
		return nil, err
	}
	cli.Warn(cmd.ErrOrStderr(), m.Warnings...)
	values := m.Summarise()
	s := imageInspection{
		Format: m.Format, Modality: m.Modality, Size: m.Size, HasSpacing: m.HasSpacing, ChannelCount: len(m.Channels), Orientation: m.Orientation(),
		Missing: values.Missing, Warnings: append([]string{}, m.Warnings...),
		name: filepath.Base(path), image: m, point: [3]int{m.Size[0] / 2, m.Size[1] / 2, m.Size[2] / 2}, isSeries: flags.series > 0,
	}
	if copy(s.point[:], flags.point); !m.Contains(s.point[0], s.point[1], s.point[2]) {
		return nil, cli.Wrong(fmt.Errorf("%s: --point is outside the image, whose size is %s; count from 0", path, m.Dimensions()))
	}
	for axis := range s.SpacingMM {
		s.SpacingMM[axis] = singlePrecision(m.SpacingMM[axis])
	}
	if m.IsOriented {
		s.VoxelToRASMM = &m.ToWorld
	}
	if values.Missing < m.Shape().Samples() {
		s.Min, s.Max, s.Mean = new(singlePrecision(values.Min)), new(singlePrecision(values.Max)), &values.Mean
	}
	return s, nil
}

// singlePrecision drops the digits that a float32 does not have.
func singlePrecision(v float64) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', -1, 32), 64) // it is a number
	return short
}

func (s imageInspection) printJSON(cmd *cobra.Command) error {
	return cli.PrintJSON(cmd.OutOrStdout(), s)
}

func (s imageInspection) printText(cmd *cobra.Command) error {
	return cli.PrintTable(cmd.OutOrStdout(), s.facts())
}

// facts has a label and a value in each row.
func (s imageInspection) facts() [][]string {
	m, spacing := s.image, "not stated"
	var steps, here []string
	for axis, step := range s.SpacingMM {
		if m.HasSpacing[axis] {
			steps = append(steps, fmt.Sprintf("%.4g", step))
		} else if !m.Is2D() {
			steps = append(steps, "?")
		}
	}
	if m.HasSpacing != [3]bool{} {
		spacing = strings.Join(steps, " × ") + " mm"
	}
	rows := [][]string{{"format", strings.TrimSpace(s.Format + " " + s.Modality)}, {"size", m.Shape().String()}, {"spacing", spacing}}
	if m.IsColour {
		rows[1][1] = m.Dimensions() + ", in colour"
	}
	if m.IsOriented {
		rows = append(rows, []string{"axes", fmt.Sprintf("x to the %s, y to the %s, z to the %s", sideOf(m.Grid, 0, false), sideOf(m.Grid, 1, false), sideOf(m.Grid, 2, false))})
	}
	if s.Mean != nil {
		rows = append(rows, []string{"values", fmt.Sprintf("%.6g to %.6g, mean %.6g", *s.Min, *s.Max, *s.Mean)})
	}
	if s.Missing > 0 {
		rows = append(rows, []string{"missing", strconv.Itoa(s.Missing)})
	}
	const mostChannels = 8
	x, y, z := s.point[0], s.point[1], s.point[2]
	for _, channel := range m.Channels[:min(len(m.Channels), mostChannels)] {
		here = append(here, fmt.Sprintf("%.6g", channel[m.Index(x, y, z)]))
	}
	place := fmt.Sprintf("at %d,%d", x, y)
	if !m.Is2D() {
		place += fmt.Sprintf(",%d", z)
	}
	return append(rows, []string{place, strings.Join(here, ", ")})
}

// sideOf names the side of the patient that an axis runs to, forwards or backwards.
func sideOf(grid volume.Grid, axis int, isBackwards bool) string {
	d := grid.Directions()[axis]
	if d.IsReversed != isBackwards {
		return [3]string{"left", "back", "feet"}[d.WorldAxis]
	}
	return [3]string{"right", "front", "head"}[d.WorldAxis]
}

// saveImage writes the slice at the point, a pixel for each voxel, and a series that was chosen.
func (s imageInspection) saveImage(out *cli.Out) error {
	if s.isSeries {
		if err := out.Write("image.nii.gz", func(w io.Writer) error { return nifti.WriteImage(w, s.image) }); err != nil {
			return err
		}
	}
	return out.Write("slice.png", func(w io.Writer) error { return picture.WriteSlice(w, s.image, s.point[2]) })
}

func (s imageInspection) page() (report.Page, plot.Figure) {
	page := report.Page{Title: s.name}
	for _, fact := range s.facts() {
		page.Facts = append(page.Facts, report.Fact{Label: fact[0], Value: fact[1]})
	}
	for _, warning := range s.Warnings {
		page.Notices = append(page.Notices, report.Notice{Text: warning, IsWarning: true})
	}
	window := s.image.AutoWindow()
	figure := plot.Figure{Title: s.name, Description: "The image, cut through the point.", Columns: 1, Panels: []plot.Panel{s.panel(2, window)}}
	if !s.image.Is2D() && s.image.HasSpacing[2] {
		figure.Columns, figure.Panels = 2, append(figure.Panels, s.panel(1, window), s.panel(0, window))
	}
	caption := fmt.Sprintf("Shown from %.5g to %.5g. The dot marks the point, which --point moves.", window.Low, window.High)
	if len(s.image.Channels) > 1 && !s.image.IsColour {
		caption = "The first channel. " + caption
	}
	page.Sections = []report.Section{{Title: "Image", Blocks: []report.Block{report.Figure{Plot: figure, Caption: caption}}}}
	return page, figure
}

// panel cuts across an axis. One slice is shown as stored, with ticks that count
// pixels as --point does. A volume stands upright, in its true shape.
func (s imageInspection) panel(axis int, window volume.Window) plot.Panel {
	m := s.image
	cut, unit, title := m.Plane(axis, s.point[axis]), "", ""
	if !m.Is2D() {
		cut, title = m.UprightPlane(axis, s.point[axis]), fmt.Sprintf("%c = %d", "xyz"[axis], s.point[axis])
	}
	if !m.Is2D() && m.HasSpacing[0] {
		unit = "mm"
	} else {
		cut.PixelMM = [2]float64{1, 1}
	}
	var axes [2]plot.Axis
	var edges [2]plot.Range
	var dot [2][]float64
	for i, along := range cut.Axes {
		at, step := s.point[along], cut.PixelMM[i]
		if cut.IsFlipped[i] {
			at = m.Size[along] - 1 - at
		}
		axes[i] = plot.Axis{Label: string("xyz"[along]), Unit: unit, Whole: unit == ""}
		if m.IsOriented {
			axes[i].Label = "Towards the " + sideOf(m.Grid, along, cut.IsFlipped[i])
		}
		edges[i], dot[i] = plot.Range{Min: -step / 2, Max: (float64(m.Size[along]) - 0.5) * step}, []float64{float64(at) * step}
	}
	return plot.Panel{Title: title, X: axes[0], Y: axes[1], EqualAspect: true, Layers: []plot.Layer{
		plot.Picture{Image: m.Picture(cut, window), X: edges[0], Y: edges[1]},
		plot.Points{X: dot[0], Y: dot[1], Colour: plot.Vermillion},
	}}
}
