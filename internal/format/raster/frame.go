package raster

import "fmt"

// Frame is where a decoder of compressed pixels puts them. Its extent comes from
// a header that was checked, so a decoder takes no memory on its own stream's word.
type Frame struct {
	Width, Height int
	// Planes holds the stored numbers of each component, row by row.
	Planes [][]int32
}

// NewFrame returns a frame of zeros.
func NewFrame(width, height, components int) *Frame {
	f := &Frame{width, height, make([][]int32, components)}
	for i := range f.Planes {
		f.Planes[i] = make([]int32, width*height)
	}
	return f
}

// Expect refuses a stream of another extent.
func (f *Frame) Expect(width, height, components int) error {
	if width != f.Width || height != f.Height || components != len(f.Planes) {
		return fmt.Errorf("they hold %d×%d×%d samples, and the header gives %d×%d×%d", width, height, components, f.Width, f.Height, len(f.Planes))
	}
	return nil
}

// UnpackBits appends at most limit bytes from PackBits runs, as TIFF and DICOM have them.
func UnpackBits(to, runs []byte, limit int) []byte {
	limit += len(to)
	for len(to) < limit && len(runs) > 1 {
		used := 1
		if control := int(int8(runs[0])); control >= 0 {
			used = min(control+2, len(runs))
			to = append(to, runs[1:used]...)
		} else if control > -128 {
			used = 2
			for range 1 - control {
				to = append(to, runs[1])
			}
		}
		runs = runs[used:]
	}
	return to[:min(len(to), limit)]
}
