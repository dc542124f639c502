package edf

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strings"
	"time"

	"github.com/ambula-rehab/ambula/internal/signal"
)

// Write writes a recording as continuous EDF+. The warnings tell what the
// format could not hold as it was.
func Write(w io.Writer, rec *signal.Recording) (warnings []string, err error) {
	p, err := newPlan(rec)
	if err != nil {
		return nil, err
	}
	room := 0
	var record []byte
	for n := range p.records {
		record = p.appendAnnotations(record[:0], n)
		room = max(room, len(record))
	}
	notes := track{label: "EDF Annotations", physicalMin: -1, physicalMax: 1, digitalMin: math.MinInt16, digitalMax: math.MaxInt16, perRecord: (room + 1) / 2}
	out := bufio.NewWriterSize(w, 1<<16)
	p.writeHeader(out, notes)
	for n := range p.records {
		record = record[:0]
		for _, c := range p.channels {
			for i := n * c.perRecord; i < (n+1)*c.perRecord; i++ {
				record = binary.LittleEndian.AppendUint16(record, uint16(c.word(i)))
			}
		}
		end := len(record) + 2*notes.perRecord
		record = p.appendAnnotations(record, n)
		if _, err := out.Write(append(record, make([]byte, end-len(record))...)); err != nil {
			return nil, err
		}
	}
	return p.warnings, out.Flush()
}

// appendAnnotations shares the events evenly among the records, since each
// record has as much room as the fullest needs.
func (p *plan) appendAnnotations(room []byte, record int) []byte {
	room = appendList(room, signal.Event{TimeS: p.firstS - p.zeroS + float64(record)*p.recordS})
	share := (len(p.events) + p.records - 1) / p.records
	for _, e := range p.events[min(record*share, len(p.events)):min((record+1)*share, len(p.events))] {
		room = appendList(room, signal.Event{TimeS: e.TimeS - p.zeroS, DurationS: e.DurationS, Label: cmp.Or(strings.TrimSpace(e.Label), "event")})
	}
	return room
}

func (p *plan) writeHeader(out *bufio.Writer, notes track) {
	put := func(width int, field string) { fmt.Fprintf(out, "%-*.*s", width, width, field) } // Flush reports a failure
	start, date := time.Date(1985, 1, 1, 0, 0, 0, 0, time.UTC), "X"
	if p.start.Year() >= 1985 && p.start.Year() <= 2084 {
		start, date = p.start, strings.ToUpper(p.start.Format("02-Jan-2006"))
	}
	var tracks []track
	for _, c := range p.channels {
		tracks = append(tracks, c.track)
	}
	tracks = append(tracks, notes)
	put(8, "0")
	put(80, "X X X X")
	put(80, "Startdate "+date+" X X ambula")
	put(16, start.Format("02.01.0615.04.05"))
	put(8, fmt.Sprint((len(tracks)+1)*partBytes))
	put(44, "EDF+C")
	put(8, fmt.Sprint(p.records))
	put(8, seconds(p.recordS))
	put(4, fmt.Sprint(len(tracks)))
	for _, write := range []func(track){
		func(t track) { put(16, t.label) },
		func(t track) { put(80, t.transducer) },
		func(t track) { put(8, t.unit) },
		func(t track) { put(8, eightCharacters(t.physicalMin)) },
		func(t track) { put(8, eightCharacters(t.physicalMax)) },
		func(t track) { put(8, eightCharacters(t.digitalMin)) },
		func(t track) { put(8, eightCharacters(t.digitalMax)) },
		func(t track) { put(80, t.filter) },
		func(t track) { put(8, fmt.Sprint(t.perRecord)) },
		func(track) { put(32, "") },
	} {
		for _, t := range tracks {
			write(t)
		}
	}
}
