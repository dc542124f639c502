package brainvision

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/text"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// Read reads the recording that a file belongs to.
func Read(f *input.File) (*signal.Recording, error) {
	h, err := readHeader(f)
	if err != nil {
		return nil, err
	}
	rec := &signal.Recording{Format: "BrainVision", Channels: h.channels}
	path, err := h.companion("DataFile", ".eeg")
	if err != nil {
		return nil, err
	}
	samples, err := h.readSamples(path)
	if err != nil {
		return nil, input.Named(filepath.Base(path), err)
	}
	for i, c := range rec.Channels {
		c.Samples = samples[i].Samples().Scaled(h.resolutions[i], 0)
	}
	// The count is optional, and multiplexed samples do not depend on it.
	if read := rec.Channels[0].Len(); h.points > 0 && read != h.points {
		rec.Warnf("the header counts %d samples in each channel, but %s holds %d", h.points, filepath.Base(path), read)
	}
	if path, err = h.companion("MarkerFile", ".vmrk"); errors.Is(err, fs.ErrNotExist) {
		if h.Get(common, "MarkerFile") != "" {
			rec.Warnf("there are no events, since %v", err)
		}
		return rec, nil
	} else if err != nil {
		return nil, err
	}
	content, err := input.ReadSmall(path, maxHeaderBytes)
	if err != nil {
		return nil, err
	}
	return rec, input.Named(filepath.Base(path), addMarkers(rec, content, h.rateHz))
}

// addMarkers labels an event with its type and description, as in "Stimulus/S  1".
func addMarkers(rec *signal.Recording, content []byte, rateHz float64) error {
	const section = "Marker Infos"
	settings, err := text.ParseSettings(content)
	if err != nil {
		return fmt.Errorf("%w; copy the markers again", err)
	}
	keys := settings.Keys(section)
	slices.SortFunc(keys, func(a, b string) int { return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b)) })
	segments := 0
	for _, key := range keys {
		parts := splitFields(settings.Get(section, key), 6) // type, description, position, length, channel, date
		position, err := strconv.ParseFloat(parts[2], 64)
		if err != nil || !(math.Abs(position) < 1e12) {
			return fmt.Errorf("marker %s has no position; correct it, or remove its line", signal.Shorten(key))
		}
		e := signal.Event{TimeS: (position - 1) / rateHz, Label: strings.Trim(parts[0]+"/"+parts[1], "/")}
		if length, err := strconv.ParseUint(parts[3], 10, 32); err == nil && length > 1 {
			e.DurationS = float64(length) / rateHz
		}
		rec.Events = append(rec.Events, e)
		if parts[0] != "New Segment" {
			continue
		}
		if segments++; position <= 1 && len(parts[5]) == 20 {
			rec.Start, _ = time.Parse("20060102150405.000000", parts[5][:14]+"."+parts[5][14:]) // all zeros when it was removed
		}
	}
	if segments > 1 {
		rec.Warnf("its %d segments are joined end to end; each starts at an event named New Segment", segments)
	}
	return nil
}
