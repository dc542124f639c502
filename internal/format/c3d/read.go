// Package c3d reads the C3D files of motion capture: analog channels, the
// coordinates of points, and events.
//
// A force plate's channels are given as recorded, without its calibration
// matrix. Subjects' names are left out. Functions here keep no state between calls.
package c3d

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/signal"
)

const (
	blockBytes = 512
	magic      = 0x50
	// The header counts frames in 16 bits.
	lastShortFrame = math.MaxUint16
)

// layout is what the header and the parameters say of the frames.
type layout struct {
	processor
	header     []byte
	parameters parameters

	points, analogs, analogsPerFrame int
	firstFrame, frames               int
	// isOpenEnded is set when the count of frames overflowed, and nothing replaces it.
	isOpenEnded         bool
	isFloat, isUnsigned bool
	pointScale, rateHz  float64
}

// Matches reports whether a file starts as C3D does.
func Matches(head []byte) bool {
	if len(head) < blockBytes || head[1] != magic || head[0] < 2 {
		return false
	}
	// Text, such as "FP1,FP2", has no zero bytes.
	at := (int(head[0])-1)*blockBytes + 3
	return slices.Contains(head[:blockBytes], 0) && (at >= len(head) || head[at] == 0 || head[at] >= byte(intel) && head[at] <= byte(mips))
}

// Read reads a file from an Intel, DEC or MIPS processor, with integers or floats.
func Read(f *input.File) (*signal.Recording, error) {
	l, err := readLayout(f)
	if err != nil {
		return nil, err
	}
	rec := &signal.Recording{Format: "C3D", Events: l.events()}
	analogs, coordinates := make([]signal.Builder, l.analogs), make([]signal.Builder, 3*l.points)
	var frame []byte
	read := 0
	for ; read < l.frames || l.isOpenEnded && !isPadding(f); read++ {
		if frame, err = f.Bytes(l.frameBytes(), frame); err != nil {
			break
		} else if (read+1)*l.frameValues() > signal.MaxSamples {
			return nil, signal.ErrTooManySamples
		}
		l.addFrame(frame, analogs, coordinates)
	}
	switch {
	case err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF):
		return nil, input.Explain(err)
	case read < l.frames-1, read == 0:
		return nil, l.errCutShort()
	case read < l.frames:
		rec.Warnf("the last of the %d frames in the header is not in the file", l.frames)
	}
	if l.parameters["ROTATION:USED"].unsigned(0) > 0 {
		rec.Warnf("the rotations of segments were not read")
	}
	for i, kind := range l.parameters["FORCE_PLATFORM:TYPE"].numbers {
		if kind >= 4 && i < l.parameters["FORCE_PLATFORM:USED"].unsigned(0) {
			rec.Warnf("force plate %d is of type %g, and its channels are given as recorded, before its calibration matrix", i+1, kind)
			break
		}
	}
	rec.Channels = append(l.analogChannels(analogs), l.pointChannels(coordinates)...)
	return rec, nil
}

// isPadding reports whether only the zeros that fill the last block are left.
func isPadding(f *input.File) bool {
	rest, _ := f.Peek(blockBytes + 1)
	return len(rest) <= blockBytes && !slices.ContainsFunc(rest, func(b byte) bool { return b != 0 })
}

func readLayout(f *input.File) (layout, error) {
	var l layout
	var err error
	if l.header, err = f.Bytes(blockBytes, nil); err != nil {
		return l, input.Cut(err)
	}
	parameterBlock := int(l.header[0])
	if _, err := f.Discard(max(0, parameterBlock-2) * blockBytes); err != nil {
		return l, input.Cut(err)
	}
	start, err := f.Peek(4)
	if err != nil {
		return l, input.Cut(err)
	}
	l.processor = cmp.Or(processor(start[3]), intel)
	dataBlock := l.headerWord(9)
	if dataBlock <= parameterBlock {
		return l, fmt.Errorf("the header puts the samples in block %d, before the end of the parameters; export the trial again", dataBlock)
	}
	// The section's own count of blocks is often too low.
	section, err := f.Bytes(int64(dataBlock-parameterBlock)*blockBytes, nil)
	if err != nil {
		return l, input.Cut(err)
	}
	l.parameters = parseParameters(section[4:min(len(section), 1<<20)], l.processor)
	if err := l.describeFrames(); err != nil {
		return l, err
	}
	room := (f.MaxSize - int64(dataBlock-1)*blockBytes) / l.frameBytes()
	l.countFrames(!f.IsGzipped && f.MaxSize < input.MaxBytes, room)
	switch {
	case int64(l.frames-1) > room:
		return l, l.errCutShort()
	case l.frames*l.frameValues() > signal.MaxSamples:
		return l, signal.ErrTooManySamples
	}
	return l, nil
}

// headerWord counts from 1, as the format's manual does.
func (l *layout) headerWord(n int) int { return int(l.word(l.header[2*(n-1):])) }

func (l *layout) describeFrames() error {
	l.points = l.headerWord(2)
	scale := l.parameters["POINT:SCALE"].number(0, l.float(l.header[12:]))
	l.pointScale, l.isFloat = math.Abs(scale), scale < 0
	l.rateHz = decimal(cmp.Or(l.parameters["POINT:RATE"].number(0, 0), l.float(l.header[20:])))
	l.isUnsigned = strings.EqualFold(l.parameters["ANALOG:FORMAT"].text(0), "UNSIGNED")
	if values := l.headerWord(3); values > 0 {
		if l.analogs = l.parameters["ANALOG:USED"].unsigned(0); l.analogs == 0 {
			l.analogs = max(1, values/max(1, l.headerWord(10)))
		}
		// The header's count of values overflows too, with many fast channels.
		if l.analogsPerFrame = l.headerWord(10); l.analogs*l.analogsPerFrame%(1<<16) != values {
			l.analogsPerFrame = values / l.analogs
		}
		if l.analogs*l.analogsPerFrame%(1<<16) != values {
			return fmt.Errorf("the header gives %d analog values in a frame, which do not fit its %d channels; export the trial again", values, l.analogs)
		}
	}
	switch {
	case 3*l.points+l.analogs > signal.MaxChannels:
		return fmt.Errorf("by the header, %w", signal.ErrTooManyChannels)
	case l.frameValues() == 0:
		return errors.New("there are no points and no analog channels; export the trial again with them")
	case !(l.rateHz > 1e-6 && l.rateHz <= signal.MaxRateHz), !(l.pointScale < math.MaxFloat32):
		return fmt.Errorf("the header gives a rate of %g Hz and a scale of %g; export the trial again", l.rateHz, scale)
	}
	return nil
}

// countFrames knows the four ways in which writers pass 65,535 frames.
func (l *layout) countFrames(isRoomExact bool, room int64) {
	last := l.headerWord(5)
	l.firstFrame, l.frames = l.headerWord(4), last-l.headerWord(4)+1
	first, end := l.parameters["TRIAL:ACTUAL_START_FIELD"].long(), l.parameters["TRIAL:ACTUAL_END_FIELD"].long()
	stated := max(l.parameters["POINT:LONG_FRAMES"].unsigned(0), l.parameters["POINT:FRAMES"].unsigned(0))
	switch {
	case end > lastShortFrame && end >= first:
		l.firstFrame, l.frames = first, end-first+1
	case stated > l.frames && stated != lastShortFrame && (stated > lastShortFrame || last == lastShortFrame || l.frames <= 0):
		l.frames = stated
	case l.parameters["ROTATION:USED"].unsigned(0) == 0:
		l.isOpenEnded = last == lastShortFrame || l.frames <= 0 || isRoomExact && room > int64(l.frames+lastShortFrame)
	}
}

func (l *layout) frameValues() int { return 4*l.points + l.analogs*l.analogsPerFrame }

func (l *layout) frameBytes() int64 {
	if l.isFloat {
		return 4 * int64(l.frameValues())
	}
	return 2 * int64(l.frameValues())
}

func (l *layout) errCutShort() error {
	return fmt.Errorf("the header promises %d frames of %d bytes, more than the file holds; it is cut short or damaged, so copy or export it again", l.frames, l.frameBytes())
}

func (l *layout) addFrame(frame []byte, analogs, coordinates []signal.Builder) {
	value := func(i int) float64 {
		switch {
		case l.isFloat:
			return l.float(frame[4*i:])
		case l.isUnsigned && i >= 4*l.points:
			return float64(l.word(frame[2*i:]))
		}
		return float64(int16(l.word(frame[2*i:])))
	}
	for point := range l.points {
		isHidden := value(4*point+3) < 0 // the residual
		for axis := range 3 {
			if isHidden {
				coordinates[3*point+axis].Add(math.NaN())
			} else {
				coordinates[3*point+axis].Add(value(4*point + axis))
			}
		}
	}
	for i := range l.analogs * l.analogsPerFrame {
		analogs[i%l.analogs].Add(value(4*l.points + i))
	}
}
