// Package edf reads EDF, EDF+ and BDF, and writes EDF+ (Kemp and Olivan, 2003).
//
// The fields that identify a patient are neither read nor written. Functions
// here keep no state between calls.
package edf

import (
	"bytes"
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
	// The header has one part of this size, and one more for each signal.
	partBytes      = 256
	maxRecordBytes = 256 << 20
	unknownRecords = -1

	bdfMagic = "\xFFBIOSEMI"
	// EDF has no missing value. This note on a signal says that we reserved one.
	missingNote = "digital minimum = missing"
)

type header struct {
	format       string
	start        time.Time
	hasGaps      bool
	records      int64
	recordS      float64
	bytesPerWord int
	tracks       []track
}

// track is what the format calls a signal: a channel, or room for annotations.
type track struct {
	label, transducer, unit, filter                  string
	physicalMin, physicalMax, digitalMin, digitalMax float64
	perRecord                                        int
}

func (t track) isAnnotations() bool {
	return t.label == "EDF Annotations" || t.label == "BDF Annotations"
}

// Matches reports whether a file starts as EDF or BDF does.
func Matches(head []byte) bool {
	if bytes.HasPrefix(head, []byte(bdfMagic)) {
		return true
	}
	// A table whose first cell is 0 has a line end soon after.
	return len(head) > 8 && text.Field(head[:8]) == "0" && head[0] == '0' &&
		(!bytes.ContainsAny(head[:min(len(head), 2*partBytes)], "\r\n") || len(head) >= partBytes && dateAndTime.Match(head[168:184]))
}

var dateAndTime = regexp.MustCompile(`^([ \d]\d)\D([ \d]\d)\D([ \d]\d|yy)([ \d]\d)\D([ \d]\d)\D([ \d]\d)$`)

// fields cuts a header into its fields, and keeps the first that is no number.
type fields struct {
	rest []byte
	err  error
}

func (f *fields) text(width int) string {
	field := f.rest[:width]
	f.rest = f.rest[width:]
	return text.Field(field)
}

func (f *fields) number(width int, what string) float64 {
	field := f.text(width)
	value, err := strconv.ParseFloat(strings.Replace(field, ",", ".", 1), 64)
	if (err != nil || !(math.Abs(value) < 1e100)) && f.err == nil {
		f.err = fmt.Errorf("the header gives %q as %s, which is not a number; export the recording again", field, what)
	}
	return value
}

func readHeader(f *input.File) (header, error) {
	fixed, err := f.Bytes(partBytes, nil)
	if err != nil {
		return header{}, input.Cut(err)
	}
	h := header{format: "EDF", bytesPerWord: 2, start: startOf(text.Field(fixed[88:168]), fixed[168:184])}
	if fixed[0] == bdfMagic[0] {
		h.format, h.bytesPerWord = "BDF", 3
	}
	in := fields{rest: fixed[184:]}
	headerBytes := in.number(8, "its own size")
	if kind := in.text(44); len(kind) >= 5 && kind[1:4] == "DF+" {
		h.format, h.hasGaps = h.format+"+", kind[4] == 'D'
	}
	records := in.number(8, "the number of records")
	h.recordS = in.number(8, "a record's duration")
	count := in.number(4, "the number of signals")
	switch {
	case in.err != nil:
		return h, in.err
	case count < 1 || count > 9999 || count != math.Trunc(count) || headerBytes != (count+1)*partBytes:
		return h, fmt.Errorf("the header gives its size as %.0f bytes, which does not fit its %g signals; export the recording again", headerBytes, count)
	case records < unknownRecords || records > 1e8 || h.recordS < 0:
		return h, fmt.Errorf("the header gives %g records of %g s; export the recording again", records, h.recordS)
	}
	h.records = int64(records)
	if in.rest, err = f.Bytes(int64(count)*partBytes, nil); err != nil {
		return h, input.Cut(err)
	}
	if h.tracks = readTracks(&in, int(count)); in.err != nil {
		return h, in.err
	}
	return h, h.check(f.MaxSize - int64(headerBytes))
}

func readTracks(in *fields, count int) []track {
	tracks := make([]track, count)
	limit := func(t *track, what string) float64 {
		if t.isAnnotations() { // some writers leave these blank
			in.text(8)
			return 0
		}
		return in.number(8, "the "+what+" of "+signal.Shorten(t.label))
	}
	for _, read := range []func(*track){
		func(t *track) { t.label = in.text(16) },
		func(t *track) { t.transducer = in.text(80) },
		func(t *track) { t.unit = in.text(8) },
		func(t *track) { t.physicalMin = limit(t, "physical minimum") },
		func(t *track) { t.physicalMax = limit(t, "physical maximum") },
		func(t *track) { t.digitalMin = limit(t, "digital minimum") },
		func(t *track) { t.digitalMax = limit(t, "digital maximum") },
		func(t *track) { t.filter = in.text(80) },
		func(t *track) {
			t.perRecord = int(max(-1, min(in.number(8, "the samples in a record"), maxRecordBytes)))
		},
	} {
		for i := range tracks {
			read(&tracks[i])
		}
	}
	return tracks
}

func (h header) recordWords() int64 {
	var words int64
	for _, t := range h.tracks {
		words += int64(t.perRecord)
	}
	return words
}

func (h header) recordBytes() int64 { return h.recordWords() * int64(h.bytesPerWord) }

func (h header) check(bytesLeft int64) error {
	for _, t := range h.tracks {
		// A record of EDF+ may be one instant, with one sample of each signal.
		isInstant := h.hasGaps && h.recordS == 0 && t.perRecord == 1
		if t.perRecord < 0 || !t.isAnnotations() && !isInstant && float64(t.perRecord) > h.recordS*signal.MaxRateHz {
			return fmt.Errorf("the header gives %s %d samples in %g s; export the recording again", signal.Shorten(t.label), t.perRecord, h.recordS)
		}
	}
	switch size := h.recordBytes(); {
	case size == 0 || size > maxRecordBytes:
		return fmt.Errorf("the header gives records of %d bytes, outside the limit of 1 byte to %d MiB; export the recording again", size, maxRecordBytes>>20)
	case h.records > bytesLeft/size:
		return h.errCutShort()
	case h.records*h.recordWords() > signal.MaxSamples:
		return signal.ErrTooManySamples
	}
	return nil
}

func (h header) errCutShort() error {
	return fmt.Errorf("the header promises %d records of %d bytes, more than the file holds; it is cut short or damaged, so copy or export it again", h.records, h.recordBytes())
}

// startOf returns the zero time for a date that was removed or makes no sense.
func startOf(recording string, dateTime []byte) time.Time {
	parts := dateAndTime.FindSubmatch(dateTime)
	words := strings.Fields(recording)
	isPlus := len(words) > 1 && words[0] == "Startdate"
	if parts == nil || isPlus && words[1] == "X" {
		return time.Time{}
	}
	var n [7]int
	for i, part := range parts {
		n[i], _ = strconv.Atoi(text.Field(part))
	}
	year := 1985 + (n[3]+15)%100
	if isPlus {
		if date, err := time.Parse("02-Jan-2006", words[1]); err == nil {
			year = date.Year()
		}
	}
	start := time.Date(year, time.Month(n[2]), n[1], n[4], n[5], n[6], 0, time.UTC)
	if start.Day() != n[1] || int(start.Month()) != n[2] {
		return time.Time{}
	}
	return start
}
