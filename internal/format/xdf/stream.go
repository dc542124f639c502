package xdf

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/text"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// description is the part of a stream's header that we read. The rest may name the subject.
type description struct {
	Name     string  `xml:"name"`
	Type     string  `xml:"type"`
	Count    int     `xml:"channel_count"`
	RateHz   float64 `xml:"nominal_srate"`
	Format   string  `xml:"channel_format"`
	CanDrop  string  `xml:"desc>synchronization>can_drop_samples"`
	Channels []struct {
		Label string `xml:"label"`
		Unit  string `xml:"unit"`
	} `xml:"desc>channels>channel"`
}

type stream struct {
	description
	numbers numberFormat // zero for strings

	timesS  []float64
	samples []signal.Builder
	markers []string
	offsets []offset
}

type numberFormat struct {
	bytes  int
	decode func([]byte) float64
}

var numberFormats = map[string]numberFormat{
	"int8":     {1, func(b []byte) float64 { return float64(int8(b[0])) }},
	"int16":    {2, func(b []byte) float64 { return float64(int16(le.Uint16(b))) }},
	"int32":    {4, func(b []byte) float64 { return float64(int32(le.Uint32(b))) }},
	"int64":    {8, func(b []byte) float64 { return float64(int64(le.Uint64(b))) }},
	"float32":  {4, func(b []byte) float64 { return float64(math.Float32frombits(le.Uint32(b))) }},
	"double64": {8, float64At},
	"string":   {},
}

func parseStream(header []byte) (*stream, error) {
	const maxHeaderBytes = 16 << 20
	s := &stream{}
	decoder := xml.NewDecoder(strings.NewReader(text.Field(header[:min(len(header), maxHeaderBytes)])))
	decoder.Strict = false
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	if err := decoder.Decode(&s.description); err != nil {
		return nil, fmt.Errorf("describes a stream in XML that cannot be read (%w); copy the file again", err)
	}
	var ok bool
	if s.numbers, ok = numberFormats[strings.TrimSpace(s.Format)]; !ok || s.Count < 1 || s.Count > signal.MaxChannels || !(s.RateHz >= 0 && s.RateHz <= signal.MaxRateHz) {
		return nil, fmt.Errorf("gives stream %s %d channels of %q at %g Hz, which cannot be; record it again", signal.Shorten(s.Name), s.Count, signal.Shorten(s.Format), s.RateHz)
	}
	if s.RateHz < 1e-6 {
		s.RateHz = 0
	}
	s.samples = make([]signal.Builder, s.Count)
	return s, nil
}

func (s *stream) isMarkers() bool {
	return s.numbers.bytes == 0 || s.RateHz == 0 && s.Count == 1 && strings.Contains(strings.ToLower(s.Type), "marker")
}

// addSample reads a time stamp, which is left out when it is one step after the last, and the values.
func (s *stream) addSample(b []byte) (rest []byte, ok bool) {
	var at float64
	switch {
	case len(b) > 8 && b[0] != 0:
		at, b = float64At(b[1:]), b[9:]
	case len(b) == 0 || b[0] != 0:
		return nil, false
	default:
		if b = b[1:]; len(s.timesS) > 0 {
			at = s.timesS[len(s.timesS)-1]
		}
		if s.RateHz > 0 {
			at += 1 / s.RateHz
		}
	}
	if !isTime(at) || len(b) < s.Count*s.numbers.bytes {
		return nil, false
	}
	s.timesS = append(s.timesS, at)
	if s.isMarkers() {
		return s.addMarker(b)
	}
	for i := range s.samples {
		s.samples[i].Add(s.numbers.decode(b[i*s.numbers.bytes:]))
	}
	return b[s.Count*s.numbers.bytes:], true
}

func (s *stream) addMarker(b []byte) (rest []byte, ok bool) {
	if s.numbers.bytes > 0 {
		s.markers = append(s.markers, strconv.FormatFloat(s.numbers.decode(b), 'g', -1, 64))
		return b[s.numbers.bytes:], true
	}
	var words [][]byte
	for range s.Count {
		length, rest, ok := cutCount(b)
		if !ok || length > uint64(len(rest)) {
			return nil, false
		}
		words, b = append(words, rest[:length]), rest[length:]
	}
	s.markers = append(s.markers, text.Field(bytes.Join(words, []byte(" "))))
	return b, true
}

func (s *stream) addTo(rec *signal.Recording, needsPrefix bool) {
	name := cmp.Or(strings.TrimSpace(s.Name), "stream")
	if len(s.timesS) == 0 {
		rec.Warnf("stream %s is empty", signal.Shorten(name))
		return
	}
	synchronise(s.timesS, s.offsets)
	if s.isMarkers() {
		for i, label := range s.markers {
			rec.Events = append(rec.Events, signal.Event{TimeS: s.timesS[i], Label: label})
		}
		return
	}
	timing := s.timing(rec)
	for i := range s.samples {
		c := &signal.Channel{Name: fmt.Sprintf("%s %d", name, i+1), Timing: timing, Samples: s.samples[i].Samples()}
		if i < len(s.Channels) {
			c.Unit, _ = signal.ParseUnit(s.Channels[i].Unit)
			if label := strings.TrimSpace(s.Channels[i].Label); label != "" && needsPrefix {
				c.Name = name + " " + label
			} else if label != "" {
				c.Name = label
			}
		}
		rec.Channels = append(rec.Channels, c)
	}
}

// timing trusts the time stamps. A stream far from its stated rate keeps both.
func (s *stream) timing(rec *signal.Recording) signal.Timing {
	if s.RateHz > 0 && !strings.EqualFold(strings.TrimSpace(s.CanDrop), "true") {
		removeJitter(s.timesS, s.RateHz)
	}
	t := signal.TimingOf(s.timesS)
	if s.RateHz > 0 && math.Abs(t.RateHz/s.RateHz-1) > 0.02 {
		if t.RateHz > 0 {
			rec.Warnf("stream %s states %g Hz, but its time stamps give %.4g Hz; each sample keeps its own time", signal.Shorten(s.Name), s.RateHz, t.RateHz)
		}
		t.RateHz, t.TimesS = s.RateHz, s.timesS
	}
	return t
}
