// Package accelmonitor reads the text that the Android app Accelerometer Monitor
// saves: remarks after "#", and a line for each sample with x, y and z in m/s²
// and the milliseconds since the sample before.
//
// Functions here keep no state between calls.
package accelmonitor

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strings"
	"time"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/format/text"
	"github.com/ambula-rehab/ambula/internal/signal"
)

const (
	// MaxSamples is 23 days at 50 Hz.
	MaxSamples   = 100_000_000
	maxLineBytes = 64 << 10
	maxStepMs    = 1e9
)

var (
	sign = regexp.MustCompile(`(?im)^"?#\W*X\Wvalue\W+Y\Wvalue\W+Z\Wvalue\W+time\Wdiff`)
	// The zone is left out, as a recording's start is the time on the wall.
	startTime = regexp.MustCompile(`(?i)start\stime:\s*\S+\s(\w{3})\s(\d\d)\s(\d\d:\d\d:\d\d)\s\S+\s(\d{4})`)
)

// Matches reports whether a file starts as the app's files do.
func Matches(head []byte) bool {
	start, _ := io.ReadAll(text.NewReader(bytes.NewReader(head))) // what is not text does not match
	return sign.Match(start)
}

type reading struct {
	rec       *signal.Recording
	axes      [3]signal.Builder
	timesS    []float64
	elapsedMs float64
	// savedAt is when the part that is being read was begun, until its first sample.
	savedAt   time.Time
	isNewPart bool
}

// Read reads a file. The app can add to one, and each part is then put at its own start time.
func Read(f *input.File) (*signal.Recording, error) {
	r := reading{rec: &signal.Recording{Format: "Accelerometer Monitor"}}
	lines := bufio.NewReaderSize(text.NewReader(f), maxLineBytes)
	for number := 1; ; number++ {
		content, err := lines.ReadSlice('\n')
		line := strings.Trim(string(content), "\" \t\n\u00a0")
		switch isLast := errors.Is(err, io.EOF); {
		case errors.Is(err, bufio.ErrBufferFull):
			return nil, fmt.Errorf("line %d is longer than %d bytes; copy the file from the phone again", number, maxLineBytes)
		case err != nil && !isLast:
			return nil, input.Explain(err)
		case isLast && line != "" && line[0] != '#':
			// With no line end, its last number may have lost a digit.
			r.rec.Warnf("line %d, the last, is not a whole row and was left out", number)
			return r.finish()
		case isLast:
			return r.finish()
		}
		if err := r.add(line); err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
	}
}

func (r *reading) add(line string) error {
	if strings.HasPrefix(line, "#") {
		r.isNewPart = r.isNewPart || sign.MatchString(line)
		if found := startTime.FindStringSubmatch(line); found != nil {
			r.savedAt, _ = time.Parse("Jan 02 15:04:05 2006", strings.Join(found[1:], " ")) // zero in another language
		}
		return nil
	}
	cells := strings.FieldsFunc(line, func(c rune) bool { return strings.ContainsRune(" \t;\"\u00a0", c) })
	if len(cells) == 1 || strings.Contains(line, ", ") {
		cells = strings.FieldsFunc(line, func(c rune) bool { return strings.ContainsRune(`, "`, c) })
	}
	if len(cells) == 0 {
		return nil
	}
	var values [4]float64
	if len(cells) != len(values) {
		return fmt.Errorf("%q is not x, y, z and a time in ms; correct the line, or remove it", signal.Shorten(line))
	}
	for i, cell := range cells {
		var isNumber bool
		if values[i], isNumber = table.ParseNumber(cell); !isNumber {
			return fmt.Errorf("%q is not a number; correct the line, or remove it", signal.Shorten(cell))
		}
	}
	if stepMs := values[3]; !(stepMs >= 0 && stepMs <= maxStepMs) {
		return fmt.Errorf("%q is not the milliseconds since the sample before; correct the line, or remove it", signal.Shorten(cells[3]))
	}
	if len(r.timesS) == MaxSamples {
		return fmt.Errorf("there are more than %d samples; split the file", MaxSamples)
	}
	for i := range r.axes {
		r.axes[i].Add(values[i])
	}
	r.advance(values[3])
	return nil
}

func (r *reading) advance(stepMs float64) {
	switch {
	case len(r.timesS) == 0:
		r.rec.Start = r.savedAt
	case !r.isNewPart:
		r.elapsedMs += stepMs
	case r.savedAt.IsZero() || r.rec.Start.IsZero():
		r.elapsedMs += stepMs
		if len(r.rec.Warnings) == 0 {
			r.rec.Warnf("the file has several recordings, and their start times cannot be read, so they were joined with no pause")
		}
	default:
		r.elapsedMs = math.Max(r.elapsedMs+stepMs, float64(r.savedAt.Sub(r.rec.Start).Milliseconds()))
	}
	r.timesS, r.isNewPart, r.savedAt = append(r.timesS, r.elapsedMs/1000), false, time.Time{}
}

func (r *reading) finish() (*signal.Recording, error) {
	if len(r.timesS) == 0 {
		return nil, errors.New("this Accelerometer Monitor file has no samples; record again")
	}
	timing := signal.TimingOf(r.timesS)
	for i, name := range []string{"acceleration x", "acceleration y", "acceleration z"} {
		r.rec.Channels = append(r.rec.Channels, &signal.Channel{Name: name, Unit: signal.MetresPerSecondSquared, Timing: timing, Samples: r.axes[i].Samples()})
	}
	return r.rec, nil
}
