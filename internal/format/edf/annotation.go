package edf

import (
	"bytes"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/text"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// A list of annotations is an onset, perhaps a duration, and texts, each ended
// by textEnd. A zero byte ends the list.
const (
	textEnd       = "\x14"
	durationStart = "\x15"
)

var onsetAndDuration = regexp.MustCompile(`^([-+]\d{1,12}\.?\d*)(?:\x15(\d{0,12}\.?\d*))?$`)

// appendAnnotations also returns the onset of the first list, which is the
// start of the record, or NaN.
func appendAnnotations(events []signal.Event, room []byte) (_ []signal.Event, firstS float64) {
	firstS = math.NaN()
	for list := range bytes.SplitSeq(bytes.TrimRight(room, "\x00"), []byte{0}) {
		var e signal.Event
		hasOnset, mayStart := false, true
		for field := range bytes.SplitSeq(list, []byte(textEnd)) {
			// Nihon Kohden leaves out the zero after the list that only keeps time.
			if parts := onsetAndDuration.FindSubmatch(field); mayStart && parts != nil {
				e.TimeS, _ = strconv.ParseFloat(string(parts[1]), 64)
				e.DurationS, _ = strconv.ParseFloat(string(parts[2]), 64)
				if hasOnset = true; math.IsNaN(firstS) {
					firstS = e.TimeS
				}
			} else if e.Label = text.Field(field); hasOnset && e.Label != "" && len(events) <= signal.MaxEvents {
				events = append(events, e)
			}
			mayStart = len(field) == 0
		}
	}
	return events, firstS
}

// appendList writes one annotation. With no label, it is the list that keeps time.
func appendList(room []byte, e signal.Event) []byte {
	if e.TimeS >= 0 {
		room = append(room, '+')
	}
	room = append(room, seconds(e.TimeS)...)
	if e.DurationS > 0 {
		room = append(room, durationStart+seconds(e.DurationS)...)
	}
	label := strings.Map(func(r rune) rune { return max(r, ' ') }, e.Label)
	return append(room, textEnd+label+textEnd+"\x00"...)
}

// seconds is given to 100 ns.
func seconds(value float64) string {
	return strings.TrimSuffix(strings.TrimRight(strconv.FormatFloat(value+0, 'f', 7, 64), "0"), ".")
}
