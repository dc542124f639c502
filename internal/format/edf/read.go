package edf

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/signal"
)

type reading struct {
	header
	rec *signal.Recording
	// Each track is kept in words if it is plain, and otherwise in samples.
	samples []signal.Builder
	words   []signal.Words
	// onsetsS has the start of each record of a file with gaps, or else of the first.
	onsetsS []float64
	read    int64
}

// Read reads EDF, EDF+ or BDF.
func Read(f *input.File) (*signal.Recording, error) {
	h, err := readHeader(f)
	if err != nil {
		return nil, err
	}
	r := reading{header: h, rec: &signal.Recording{Format: h.format, Start: h.start}, samples: make([]signal.Builder, len(h.tracks)), words: make([]signal.Words, len(h.tracks))}
	var record []byte
	for {
		if record, err = f.Bytes(h.recordBytes(), record); err != nil {
			break
		}
		if err := r.addRecord(record); err != nil {
			return nil, err
		}
	}
	switch isPartial := errors.Is(err, io.ErrUnexpectedEOF); {
	case !errors.Is(err, io.EOF) && !isPartial:
		return nil, input.Explain(err)
	case r.read < h.records:
		return nil, h.errCutShort()
	case r.read == 0:
		return nil, errors.New("there is a header but no record of samples; export the recording again")
	case isPartial:
		r.rec.Warnf("the file ends with %d bytes that are no whole record and were left out", len(record))
	}
	if r.read > h.records && h.records != unknownRecords {
		r.rec.Warnf("the header counts %d records, but there are %d and all were read", h.records, r.read)
	}
	r.addChannels()
	return r.rec, nil
}

func (r *reading) addRecord(record []byte) error {
	if r.read++; r.read*r.recordWords() > signal.MaxSamples {
		return signal.ErrTooManySamples
	}
	onsetS := math.NaN()
	for i, t := range r.tracks {
		words := record[:t.perRecord*r.bytesPerWord]
		record = record[len(words):]
		if !t.isAnnotations() {
			r.addWords(i, words)
			continue
		}
		var firstS float64
		if r.rec.Events, firstS = appendAnnotations(r.rec.Events, words); math.IsNaN(onsetS) {
			onsetS = firstS
		}
	}
	switch {
	case len(r.rec.Events) > signal.MaxEvents:
		return signal.ErrTooManyEvents
	case r.hasGaps && math.IsNaN(onsetS):
		return fmt.Errorf("record %d does not say when it starts, as it must in a file with gaps; export the recording again", r.read)
	case r.read == 1 && math.IsNaN(onsetS):
		r.onsetsS = []float64{0}
	case r.read == 1, r.hasGaps:
		r.onsetsS = append(r.onsetsS, onsetS)
	}
	return nil
}

func (r *reading) isPlain(track int) bool {
	return r.bytesPerWord == 2 && r.tracks[track].filter != missingNote
}

func (r *reading) addWords(track int, words []byte) {
	if r.isPlain(track) {
		r.words[track].Add(words)
		return
	}
	samples, t := &r.samples[track], &r.tracks[track]
	hasMissing := t.filter == missingNote
	for at := 0; at < len(words); at += r.bytesPerWord {
		value := float64(int16(words[at]) | int16(words[at+1])<<8)
		if r.bytesPerWord == 3 {
			value = float64(int32(words[at]) | int32(words[at+1])<<8 | int32(int8(words[at+2]))<<16)
		}
		if hasMissing && value == t.digitalMin {
			value = math.NaN()
		}
		samples.Add(value)
	}
}

func (r *reading) addChannels() {
	timings := map[int]signal.Timing{}
	for i, t := range r.tracks {
		if t.isAnnotations() || t.perRecord == 0 {
			continue
		}
		if _, ok := timings[t.perRecord]; !ok {
			timings[t.perRecord] = r.timing(t.perRecord)
		}
		c := &signal.Channel{Name: t.label, Timing: timings[t.perRecord], Samples: r.samples[i].Samples()}
		if r.isPlain(i) {
			c.Samples = r.words[i].Samples()
		}
		if r.bytesPerWord == 3 && t.label == "Status" {
			r.addTriggers(c)
		}
		if gain := (t.physicalMax - t.physicalMin) / (t.digitalMax - t.digitalMin); gain != 0 && math.Abs(gain) < 1e100 {
			c.Samples = c.Scaled(gain, t.physicalMin-gain*t.digitalMin)
			c.Unit, _ = signal.ParseUnit(t.unit)
		} else {
			r.rec.Warnf("channel %s has an empty range in the header, so its values are the converter's own counts", c)
		}
		r.rec.Channels = append(r.rec.Channels, c)
	}
}

// timing keeps the times of samples only if the records do not follow each other.
func (r *reading) timing(perRecord int) signal.Timing {
	if r.recordS == 0 {
		return signal.TimingOf(r.onsetsS)
	}
	t := signal.Timing{RateHz: float64(perRecord) / r.recordS, StartS: r.onsetsS[0]}
	isEven := true
	for n, onsetS := range r.onsetsS {
		isEven = isEven && math.Abs(onsetS-t.StartS-float64(n)*r.recordS)*t.RateHz < 0.5
	}
	if isEven {
		return t
	}
	t.TimesS = make([]float64, 0, len(r.onsetsS)*perRecord)
	for _, onsetS := range r.onsetsS {
		for i := range perRecord {
			t.TimesS = append(t.TimesS, onsetS+float64(i)/t.RateHz)
		}
	}
	return t
}

// addTriggers reads BioSemi's status channel, whose low 16 bits are the trigger
// lines. Unplugged lines rest high, so only a line that rises makes an event.
func (r *reading) addTriggers(status *signal.Channel) {
	code := func(i int) uint16 { return uint16(int32(status.At(i))) }
	var events []signal.Event
	for i := 1; i < status.Len(); i++ {
		if code(i)&^code(i-1) == 0 {
			continue
		}
		if events = append(events, signal.Event{TimeS: status.Time(i), Label: strconv.Itoa(int(code(i)))}); len(events) > signal.MaxEvents/2 {
			r.rec.Warnf("channel Status changes too often to hold triggers, so it gave no events")
			return
		}
	}
	r.rec.Events = append(r.rec.Events, events...)
}
