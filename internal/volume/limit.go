package volume

import (
	"errors"
	"fmt"
)

// The largest image.
const (
	// MaxSamples counts all channels: 512×512×2048, or 2 GiB in memory.
	MaxSamples = 1 << 29
	// MaxSlicePixels is 8192×8192, as a decoder holds a whole slice beside the result.
	MaxSlicePixels = 1 << 26
	// MaxSide is the most that NIfTI-1 can state, so that every mask can be written.
	MaxSide = 1<<15 - 1
	// MaxChannels bounds colours, sequences and time points together.
	MaxChannels = 4096
)

// ErrTooLarge is wrapped by the refusal of an image past a limit.
var ErrTooLarge = errors.New("the image is too large")

// Shape is what a header says of an image's extent.
type Shape struct {
	Size     [3]int
	Channels int
}

// Samples is the number of values, for a shape that passes Check.
func (s Shape) Samples() int { return s.Size[0] * s.Size[1] * s.Size[2] * s.Channels }

// Bytes is the memory that the image takes.
func (s Shape) Bytes() int64 { return 4 * int64(s.Samples()) }

// Check refuses a shape that is empty or past a limit.
func (s Shape) Check() error {
	const cure = "crop it to the part of interest, or scale it down"
	switch {
	case min(s.Size[0], s.Size[1], s.Size[2], s.Channels) < 1:
		return fmt.Errorf("the header gives a size of %s, which holds nothing; export the image again", s)
	case max(s.Size[0], s.Size[1], s.Size[2]) > MaxSide:
		return fmt.Errorf("%w: %s, and a side may have %d pixels; %s", ErrTooLarge, s, MaxSide, cure)
	case s.Size[0]*s.Size[1] > MaxSlicePixels:
		return fmt.Errorf("%w: %s, and a slice may have as many pixels as 8192×8192; %s", ErrTooLarge, s, cure)
	case s.Channels > MaxChannels:
		return fmt.Errorf("%w: %s, and the limit is %d channels; save only those that you need", ErrTooLarge, s, MaxChannels)
	case s.Samples() > MaxSamples:
		return fmt.Errorf("%w: %s, and the limit is as many samples as 512×512×2048; %s", ErrTooLarge, s, cure)
	}
	return nil
}

func (s Shape) String() string {
	if s.Channels == 1 {
		return dimensions(s.Size)
	}
	return fmt.Sprintf("%s in %d channels", dimensions(s.Size), s.Channels)
}
