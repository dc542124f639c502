package wfdb

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/mewkiz/flac"

	"github.com/ambula-rehab/ambula/internal/format/input"
)

// flacBits has the width of a sample in each of the compressed formats.
var flacBits = map[int]int{508: 8, 516: 16, 524: 24}

// flacSource gives the channels of a FLAC stream in the order of a plain signal file.
type flacSource struct {
	stream   *flac.Stream
	skip     int // for these formats the header's offset counts samples
	channels [][]int32
	frame    []int32
}

func newFLACSource(f *input.File, feeds []*feed, frames int) (source *flacSource, err error) {
	defer explainFLAC(&err)
	first := feeds[0]
	stream, err := flac.New(f.Reader)
	switch {
	case err != nil:
		return nil, err
	case int(stream.Info.NChannels) != len(feeds), slices.ContainsFunc(feeds, func(f *feed) bool { return f.perFrame != first.perFrame }):
		return nil, fmt.Errorf("its %d channels are not the header's %d of one rate", stream.Info.NChannels, len(feeds))
	case stream.Info.NSamples > 0 && uint64(frames*first.perFrame+first.offset) > stream.Info.NSamples:
		return nil, fmt.Errorf("the header promises %d frames, more than it holds", frames)
	}
	return &flacSource{stream: stream, skip: first.offset, channels: make([][]int32, len(feeds))}, nil
}

// explainFLAC words the library's errors, and turns its panics on a damaged file into one.
func explainFLAC(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%v", cause)
	}
	if *err != nil && !errors.Is(*err, io.EOF) {
		*err = fmt.Errorf("this FLAC file cannot be read (%w); copy the record again", *err)
	}
}

func (s *flacSource) take(n int) (_ []int32, err error) {
	defer explainFLAC(&err)
	each := n / len(s.channels)
	for len(s.channels[0]) < each {
		block, err := s.stream.ParseNext()
		if err != nil {
			return nil, err
		} else if len(block.Subframes) != len(s.channels) {
			return nil, errors.New("its number of channels changes")
		}
		skipped := min(s.skip, int(block.BlockSize))
		for i, channel := range block.Subframes {
			s.channels[i] = append(s.channels[i], channel.Samples[skipped:]...)
		}
		s.skip -= skipped
	}
	s.frame = s.frame[:0]
	for i, samples := range s.channels {
		s.frame, s.channels[i] = append(s.frame, samples[:each]...), samples[each:]
	}
	return s.frame, nil
}
