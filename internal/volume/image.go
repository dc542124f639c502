package volume

import (
	"fmt"
	"math"
)

// Image is a picture or a scan.
type Image struct {
	Grid
	// Channels holds physical values, after slope and intercept and before any
	// window, in the order of Grid.Index. There is one channel for grey, three for
	// colour, or one for each sequence or time point.
	Channels [][]float32
	// IsColour says that the channels are red, green and blue.
	IsColour bool
	// White is the value of full brightness in a picture, such as 255. It is 0 in a scan.
	White float32
	// IsInverted says that low values are shown bright, as in a radiograph. The values are the file's.
	IsInverted bool
	// Modality is a DICOM code such as "CT" or "MR", and empty when the file does not say.
	Modality string
	// Window is the file's own way to show it, or zero.
	Window Window
	// Format names the kind of file that it came from.
	Format string
	// Warnings say what was assumed or changed in reading.
	Warnings []string
}

// New returns an image of zeros.
func New(grid Grid, channels int) *Image {
	m := &Image{Grid: grid, Channels: make([][]float32, channels)}
	for i := range m.Channels {
		m.Channels[i] = make([]float32, grid.Len())
	}
	return m
}

// FromSamples returns a grey image that shares the samples.
func FromSamples(grid Grid, samples []float32) *Image {
	return &Image{Grid: grid, Channels: [][]float32{samples}}
}

// Shape returns the extent.
func (m *Image) Shape() Shape { return Shape{m.Size, len(m.Channels)} }

// At returns a voxel of the first channel.
func (m *Image) At(x, y, z int) float32 { return m.Channels[0][m.Index(x, y, z)] }

// Grey returns the luma of a colour image (ITU-R BT.601), and otherwise the first channel itself, not a copy.
func (m *Image) Grey() []float32 {
	if !m.IsColour {
		return m.Channels[0]
	}
	grey := make([]float32, m.Len())
	for i := range grey {
		grey[i] = float32(0.299*float64(m.Channels[0][i]) + 0.587*float64(m.Channels[1][i]) + 0.114*float64(m.Channels[2][i]))
	}
	return grey
}

// Warnf adds a warning.
func (m *Image) Warnf(format string, args ...any) {
	m.Warnings = append(m.Warnings, fmt.Sprintf(format, args...))
}

// Summary describes the finite samples of all channels. It is zero, but for Missing, when there are none.
type Summary struct {
	Min, Max, Mean float64
	// Missing counts the samples that are not a number, or infinite.
	Missing int
}

// Summarise goes once through all samples.
func (m *Image) Summarise() Summary {
	low, high := float32(math.MaxFloat32), float32(-math.MaxFloat32)
	var sum float64
	var count int
	for _, channel := range m.Channels {
		for _, v := range channel {
			if !isFinite(v) {
				continue
			}
			if v < low {
				low = v
			}
			if v > high {
				high = v
			}
			sum += float64(v)
			count++
		}
	}
	missing := m.Shape().Samples() - count
	if count == 0 {
		return Summary{Missing: missing}
	}
	return Summary{float64(low), float64(high), sum / float64(count), missing}
}

// FillMissing replaces each sample that is not finite, and counts them.
func (m *Image) FillMissing(with float32) (count int) {
	for _, channel := range m.Channels {
		for i, v := range channel {
			if !isFinite(v) {
				channel[i] = with
				count++
			}
		}
	}
	return count
}

func isFinite(v float32) bool { return v >= -math.MaxFloat32 && v <= math.MaxFloat32 }
