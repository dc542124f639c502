package volume

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Mask gives each voxel a label. The background is 0.
type Mask struct {
	Grid
	// Labels is in the order of Grid.Index.
	Labels []uint8
}

// NewMask returns a mask that is all background.
func NewMask(grid Grid) *Mask { return &Mask{grid, make([]uint8, grid.Len())} }

// At returns a voxel's label.
func (m *Mask) At(x, y, z int) uint8 { return m.Labels[m.Index(x, y, z)] }

// Counts returns the number of voxels with each label.
func (m *Mask) Counts() (counts [256]int) {
	for _, label := range m.Labels {
		counts[label]++
	}
	return counts
}

// VolumeML is the volume of one label.
func (m *Mask) VolumeML(label uint8) float64 { return float64(m.Counts()[label]) * m.VoxelML() }

// MaskOf takes an image's values as labels. Black and white becomes 0 and 1. In
// a colour image a voxel's label is its brightest channel, and no two colours may share one.
func MaskOf(image *Image) (*Mask, error) {
	if len(image.Channels) > 1 && !image.IsColour {
		return nil, fmt.Errorf("a mask has one channel, and this has %d; save the labels as one image", len(image.Channels))
	}
	mask := NewMask(image.Grid)
	isBlackAndWhite := !slices.ContainsFunc(image.Channels, func(channel []float32) bool {
		return slices.ContainsFunc(channel, func(v float32) bool { return v != 0 && v != max(image.White, math.MaxUint8) })
	})
	for _, channel := range image.Channels {
		for i, v := range channel {
			if isBlackAndWhite {
				v = min(v, 1)
			}
			// A scaled file holds its whole numbers only nearly.
			label := math.Round(float64(v))
			if !(label >= 0 && label <= math.MaxUint8 && math.Abs(label-float64(v)) < 0.02) {
				x, y, z := image.Voxel(i)
				return nil, fmt.Errorf("the value at %d,%d,%d is %g, and a mask holds whole labels from 0 to 255; check that this is the mask and not the scan", x, y, z, v)
			}
			mask.Labels[i] = max(mask.Labels[i], uint8(label))
		}
	}
	if image.IsColour && mergesColours(image, mask) {
		return nil, errors.New("this mask tells its labels apart by colour; save it in grey, with the values 0, 1, 2 and so on")
	}
	return mask, nil
}

func mergesColours(image *Image, mask *Mask) bool {
	var colours [256][3]float32
	for i, label := range mask.Labels {
		colour := [3]float32{image.Channels[0][i], image.Channels[1][i], image.Channels[2][i]}
		if colours[label] != colour && colours[label] != [3]float32{} {
			return true
		}
		colours[label] = colour
	}
	return false
}
