// Package wfdb reads PhysioNet's WFDB records: a header, its signal files or
// segments, and a file of annotations.
//
// The header's comments, which may describe the patient, are not read.
// Functions here keep no state between calls.
package wfdb

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/text"
	"github.com/ambula-rehab/ambula/internal/signal"
)

const (
	maxHeaderBytes = 8 << 20
	maxSegments    = 20_000
	defaultRateHz  = 250
	defaultGain    = 200
	// absent stands for the file of a signal, or for a segment, that has no samples.
	absent = "~"
)

type header struct {
	path     string
	rateHz   float64 // of frames
	frames   int     // 0 if it is not stated
	start    time.Time
	tracks   []track
	segments []segment
}

// track is what the format calls a signal.
type track struct {
	file                           string
	format, perFrame, skew, offset int
	gain                           float64
	baseline, initial              int
	checksum                       int
	unit, name                     string
}

type segment struct {
	name   string
	frames int
}

const (
	count   = `(\d{1,15})`
	integer = `([-+]?\d{1,15})`
	decimal = `([-+]?[\d.]+(?:[eE][-+]?\d+)?)`
)

var (
	recordLine  = regexp.MustCompile(`^[^\s/]+(?:/` + count + `)?\s+` + count + `(?:\s+` + decimal + `\S*(?:\s+` + count + `(?:\s+(\S+)(?:\s+(\S+))?)?)?)?$`)
	segmentLine = regexp.MustCompile(`^(\S+)\s+` + count + `$`)
	signalLine  = regexp.MustCompile(`^(\S+)\s+` + count + `(?:x` + count + `)?(?::` + count + `)?(?:\+` + count + `)?` +
		`(?:\s+` + decimal + `(?:\(` + integer + `\))?(?:/(\S*))?` +
		`(?:\s+\d+(?:\s+` + integer + `(?:\s+` + integer + `(?:\s+` + integer + `(?:\s+\d+)?)?)?)?)?)?(?:\s+(.*))?$`)
)

func readHeader(path string) (header, error) {
	f, err := input.Open(path)
	if err != nil {
		return header{}, err
	}
	defer f.Close()
	content, err := f.All(maxHeaderBytes)
	if err != nil {
		return header{}, err
	}
	h, err := parseHeader(content)
	h.path = path
	return h, err
}

func parseHeader(content []byte) (header, error) {
	decoded, err := text.Decode(content)
	if err != nil {
		return header{}, fmt.Errorf("%w, so it is no WFDB header; name the record's .hea file", err)
	}
	var h header
	var wanted, number int
	var isSegmented bool
	for line := range strings.Lines(decoded) {
		line, number = strings.TrimSpace(line), number+1
		switch {
		case line == "" || line[0] == '#':
		case h.rateHz == 0:
			wanted, isSegmented, err = h.parseRecord(line)
		case len(h.tracks)+len(h.segments) == wanted: // what follows describes the patient
		case isSegmented:
			err = h.parseSegment(line)
		default:
			err = h.parseSignal(line)
		}
		if err != nil {
			return h, fmt.Errorf("line %d, %q, %w", number, signal.Shorten(line), err)
		}
	}
	if h.rateHz == 0 {
		return h, input.ErrEmpty
	} else if listed := len(h.tracks) + len(h.segments); listed < wanted {
		return h, fmt.Errorf("the header promises %d signals or segments and lists %d; it is cut short, so copy it again", wanted, listed)
	}
	return h, nil
}

var errLine = errors.New("is not as a WFDB header has it; correct it, or copy the record again")

// whole reads what a pattern has matched as a whole number, or has left out.
func whole(digits string, otherwise int) int {
	if n, err := strconv.Atoi(digits); err == nil {
		return n
	}
	return otherwise
}

func (h *header) parseRecord(line string) (lines int, isSegmented bool, err error) {
	parts := recordLine.FindStringSubmatch(line)
	if parts == nil {
		return 0, false, errLine
	}
	h.frames = whole(parts[4], 0)
	if h.rateHz, err = strconv.ParseFloat(cmp.Or(parts[3], strconv.Itoa(defaultRateHz)), 64); err != nil || h.rateHz < 1e-6 || h.rateHz > signal.MaxRateHz {
		return 0, false, fmt.Errorf("has a rate that is not between 0 and %d Hz; correct it", signal.MaxRateHz)
	}
	h.start, _ = time.Parse("2/1/2006 15:4:5", parts[6]+" "+parts[5]) // many have no date
	if whole(parts[2], 0) > signal.MaxChannels {
		return 0, false, fmt.Errorf("is past the limit: %w", signal.ErrTooManyChannels)
	}
	if whole(parts[1], 0) > maxSegments {
		return 0, false, fmt.Errorf("is past the limit of %d segments; open each segment's own header", maxSegments)
	}
	return whole(cmp.Or(parts[1], parts[2]), 0), parts[1] != "", nil
}

func (h *header) parseSegment(line string) error {
	parts := segmentLine.FindStringSubmatch(line)
	if parts == nil {
		return errLine
	}
	h.segments = append(h.segments, segment{parts[1], whole(parts[2], 0)})
	return nil
}

func (h *header) parseSignal(line string) error {
	const maxPerFrame, maxSkew = 1 << 16, 1 << 20
	parts := signalLine.FindStringSubmatch(line)
	if parts == nil {
		return errLine
	}
	zero := whole(parts[9], 0)
	t := track{
		file: parts[1], format: whole(parts[2], 0), perFrame: max(1, whole(parts[3], 1)), skew: whole(parts[4], 0), offset: whole(parts[5], 0),
		baseline: whole(parts[7], zero), unit: cmp.Or(parts[8], "mV"), initial: whole(parts[10], zero),
		checksum: whole(parts[11], 0),
		name:     cmp.Or(parts[12], fmt.Sprintf("signal %d", len(h.tracks))),
	}
	var err error
	if t.gain, err = strconv.ParseFloat(cmp.Or(parts[6], "0"), 64); t.gain == 0 {
		t.gain = defaultGain
	}
	if err != nil || math.Abs(t.gain) < 1e-100 || t.perFrame > maxPerFrame || t.skew > maxSkew {
		return errLine
	}
	h.tracks = append(h.tracks, t)
	return nil
}
