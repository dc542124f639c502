package wfdb

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// collector gathers one channel, from one file or from many segments. It keeps
// the converter's counts, in the calibration of its track.
type collector struct {
	track
	samples signal.Builder
}

func (c *collector) padTo(frames int) {
	for c.samples.Len() < frames*c.perFrame {
		c.samples.Add(math.NaN())
	}
}

// feed passes the samples of one track in one file to its collector.
type feed struct {
	track
	to           *collector
	scale, shift float64
	last, sum    int32
	skipped      int
}

func newFeed(t track, to *collector) *feed {
	scale := to.gain / t.gain
	return &feed{track: t, to: to, scale: scale, shift: float64(to.baseline) - scale*float64(t.baseline), last: int32(t.initial)}
}

func (f *feed) add(sample, missing int32) {
	if f.format == differences {
		sample += f.last
	}
	f.last, f.sum = sample, f.sum+sample
	switch {
	case f.skipped < f.skew*f.perFrame:
		f.skipped++
	case sample == missing:
		f.to.samples.Add(math.NaN())
	default:
		f.to.samples.Add(float64(sample)*f.scale + f.shift)
	}
}

// frameSource gives the samples of a file a frame at a time.
type frameSource interface {
	// take returns the next n samples, or io.EOF if there are fewer.
	take(n int) ([]int32, error)
}

func errCutShort(frames int) error {
	return fmt.Errorf("the header promises %d frames, more than the file holds; it is cut short or damaged, so copy it again", frames)
}

// openSource also returns the value that marks a missing sample.
func openSource(f *input.File, feeds []*feed, frames, perFrame int) (_ frameSource, missing int32, err error) {
	first := feeds[0]
	if bits, isFLAC := flacBits[first.format]; isFLAC {
		source, err := newFLACSource(f, feeds, frames)
		return source, encoding{bits: bits}.missing(), input.Cut(err)
	}
	e, ok := encodings[first.format]
	if !ok {
		return nil, 0, fmt.Errorf("%d is not a WFDB signal format; correct the header", first.format)
	} else if int64(frames) > e.samplesIn(max(0, f.MaxSize-int64(first.offset)))/int64(perFrame) {
		return nil, 0, errCutShort(frames)
	}
	_, err = f.Discard(first.offset)
	return &sampleSource{file: f, encoding: e}, e.missing(), input.Cut(err)
}

// readSignalFile reads the tracks that share a file: so many frames, or with 0 all that it has.
func readSignalFile(f *input.File, feeds []*feed, frames int) (framesRead int, err error) {
	perFrame := 0
	for _, feed := range feeds {
		if perFrame += feed.perFrame; feed.format != feeds[0].format {
			return 0, errors.New("the header gives it two formats; correct the header")
		}
	}
	source, missing, err := openSource(f, feeds, frames, perFrame)
	if err != nil {
		return 0, err
	}
	for ; frames == 0 || framesRead < frames; framesRead++ {
		frame, err := source.take(perFrame)
		switch {
		case errors.Is(err, io.EOF) && frames == 0:
			return framesRead, nil
		case errors.Is(err, io.EOF):
			return 0, errCutShort(frames)
		case err != nil:
			return 0, input.Explain(err)
		case (framesRead+1)*perFrame > signal.MaxSamples:
			return 0, signal.ErrTooManySamples
		}
		for _, feed := range feeds {
			for _, sample := range frame[:feed.perFrame] {
				feed.add(sample, missing)
			}
			frame = frame[feed.perFrame:]
		}
	}
	return framesRead, nil
}

// sampleSource decodes a file a stretch at a time.
type sampleSource struct {
	file     *input.File
	encoding encoding
	raw      [12 << 10]byte // a whole number of groups of any encoding
	decoded  []int32
	taken    int
}

func (s *sampleSource) take(n int) ([]int32, error) {
	for e := s.encoding; len(s.decoded)-s.taken < n; {
		size, err := io.ReadFull(s.file, s.raw[:])
		if size == 0 {
			return nil, err
		}
		clear(s.raw[size:])
		s.decoded, s.taken = append(s.decoded[:0], s.decoded[s.taken:]...), 0
		end := len(s.decoded) + int(e.samplesIn(int64(size)))
		for at := 0; at < size; at += e.bytes {
			s.decoded = append(s.decoded, make([]int32, e.samples)...)
			e.decode(s.raw[at:], s.decoded[len(s.decoded)-e.samples:])
		}
		s.decoded = s.decoded[:end]
	}
	s.taken += n
	return s.decoded[s.taken-n : s.taken], nil
}
