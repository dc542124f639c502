// Package brainvision reads the BrainVision format of EEG: a .vhdr header, a
// file of samples and a .vmrk file of markers. Functions here keep no state
// between calls.
package brainvision

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/text"
	"github.com/ambula-rehab/ambula/internal/signal"
)

const (
	maxHeaderBytes = 64 << 20
	common         = "Common Infos"
)

var firstLine = regexp.MustCompile(`^\W{0,3}Brain ?Vision.{0,40} Header File`)

type header struct {
	text.Settings
	path         string
	rateHz       float64
	points       int // in each channel, or 0 if it is not stated
	isVectorized bool
	channels     []*signal.Channel
	resolutions  []float64
}

// Matches reports whether a file is a header, or samples or markers with their header beside them.
func Matches(f *input.File) bool {
	_, err := headerPath(f)
	return err == nil
}

func headerPath(f *input.File) (string, error) {
	switch stem, extension := input.SplitName(f.Path); {
	case firstLine.Match(f.Head()), extension == ".vhdr":
		return f.Path, nil
	case extension == ".eeg", extension == ".vmrk", extension == ".dat", extension == ".seg":
		return input.Companion(f.Path, stem+".vhdr")
	}
	return "", errors.New("this is no BrainVision file; name the .vhdr file")
}

func readHeader(f *input.File) (header, error) {
	path, err := headerPath(f)
	if err != nil {
		return header{}, err
	}
	var content []byte
	if path == f.Path {
		content, err = f.All(maxHeaderBytes)
	} else {
		content, err = input.ReadSmall(path, maxHeaderBytes)
	}
	if err != nil {
		return header{}, err
	}
	h, err := parseHeader(content)
	h.path = path
	return h, err
}

func parseHeader(content []byte) (h header, err error) {
	if h.Settings, err = text.ParseSettings(content); err != nil {
		return h, fmt.Errorf("%w, so it is no BrainVision header; name the .vhdr file", err)
	}
	count, _ := strconv.Atoi(h.Get(common, "NumberOfChannels"))
	intervalUS, _ := strconv.ParseFloat(h.Get(common, "SamplingInterval"), 64)
	h.rateHz, h.isVectorized = 1e6/intervalUS, strings.EqualFold(h.Get(common, "DataOrientation"), "VECTORIZED")
	h.points, err = strconv.Atoi(cmp.Or(h.Get(common, "DataPoints"), "0"))
	switch kind := cmp.Or(h.Get(common, "DataType"), "TIMEDOMAIN"); {
	case count < 1 || count > signal.MaxChannels:
		return h, h.errSetting("NumberOfChannels", fmt.Sprintf("1 to %d", signal.MaxChannels))
	case !(h.rateHz > 1e-6 && h.rateHz <= signal.MaxRateHz):
		return h, h.errSetting("SamplingInterval", "1 µs or more")
	case err != nil || h.points < 0 || h.points > signal.MaxSamples/count:
		return h, h.errSetting("DataPoints", fmt.Sprintf("at most %d samples in all", signal.MaxSamples))
	case !strings.EqualFold(kind, "TIMEDOMAIN"):
		return h, fmt.Errorf("the data is %s, not samples in time; export it before that transform", signal.Shorten(kind))
	}
	for n := 1; n <= count; n++ {
		line := h.Get("Channel Infos", "Ch"+strconv.Itoa(n))
		parts := splitFields(line, 4) // name, reference, resolution, unit
		resolution, err := strconv.ParseFloat(cmp.Or(parts[2], "1"), 64)
		if err != nil || !(math.Abs(resolution) < 1e100) || line == "" && len(h.Keys("Channel Infos")) > 0 {
			return h, fmt.Errorf("the header promises %d channels, but Ch%d is missing or has no valid resolution; correct it, or export the recording again", count, n)
		}
		unit, _ := signal.ParseUnit(cmp.Or(parts[3], string(signal.Microvolts)))
		h.channels = append(h.channels, &signal.Channel{Name: cmp.Or(parts[0], strconv.Itoa(n)), Unit: unit, Timing: signal.Timing{RateHz: h.rateHz}})
		h.resolutions = append(h.resolutions, resolution)
	}
	return h, nil
}

func (h header) errSetting(key, wanted string) error {
	return fmt.Errorf("the header has %s=%s, where %s is needed; correct it, or export the recording again", key, signal.Shorten(h.Get(common, key)), wanted)
}

var codedCommas = strings.NewReplacer(`\1`, ",", "\x01", ",")

// splitFields returns at least so many fields.
func splitFields(line string, count int) []string {
	parts := append(strings.SplitN(line, ",", count+1), make([]string, count)...)
	for i, part := range parts {
		parts[i] = strings.TrimSpace(codedCommas.Replace(part))
	}
	return parts
}

// companion falls back on the header's own name, since people rename the three
// files without changing the names in them.
func (h header) companion(key, extension string) (string, error) {
	stem, _ := input.SplitName(h.path)
	name := strings.ReplaceAll(cmp.Or(h.Get(common, key), stem+extension), "$b", stem)
	path, err := input.Companion(h.path, name)
	if errors.Is(err, fs.ErrNotExist) {
		_, extension = input.SplitName(name)
		if renamed, err := input.Companion(h.path, stem+extension); err == nil {
			return renamed, nil
		}
	}
	return path, err
}

// Files lists all the files of the recording that a file belongs to.
func Files(f *input.File) ([]string, error) {
	h, err := readHeader(f)
	if err != nil {
		return nil, err
	}
	samples, err := h.companion("DataFile", ".eeg")
	if err != nil {
		return nil, err
	}
	if markers, err := h.companion("MarkerFile", ".vmrk"); err == nil {
		return []string{h.path, samples, markers}, nil
	}
	return []string{h.path, samples}, nil
}
