package wfdb

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/text"
	"github.com/ambula-rehab/ambula/internal/signal"
)

const maxAnnotationBytes = 64 << 20

// Each word of an annotation file has a code in its top 6 bits, and a number,
// mostly a step of time, in the other 10.
const (
	codeNote      = 22
	lastEventCode = 49
	codeSkip      = 59
	codeText      = 63
)

// symbols has the usual letter for each code, or a space.
const symbols = ` NLRaVFJASEj/Q~ | sT*D"=pB^t+u?![]en@xf()r`

var errNotAnnotations = errors.New("the annotations are cut short or damaged; copy them again")

// parseAnnotations labels an event with its symbol and then its text, as in
// "+ (AFIB". A note has its text alone.
func parseAnnotations(content []byte, rateHz float64) ([]signal.Event, error) {
	var events []signal.Event
	var tick int64
	isNote := false
	for len(content) >= 2 && len(events) <= signal.MaxEvents {
		code, number := int(le.Uint16(content)>>10), int(le.Uint16(content)&0x3FF)
		content = content[2:]
		switch padded := number + number%2; {
		case code == 0 && number == 0 && len(content) == 0:
			return inSeconds(events, rateHz), nil
		case code == codeSkip && len(content) >= 4:
			tick += int64(int32(uint32(le.Uint16(content))<<16 | uint32(le.Uint16(content[2:]))))
			content = content[4:]
		case code == codeText && len(content) >= padded && len(events) > 0:
			last := &events[len(events)-1]
			if words := text.Field(content[:number]); words != "" && isNote {
				last.Label = words
			} else if words != "" {
				last.Label = last.Label[:min(len(last.Label), 4)] + " " + words
			}
			content = content[padded:]
		case code > codeSkip && code < codeText: // the annotation's number, subtype or channel
		case code > lastEventCode, code == 0 && number == 0:
			return nil, errNotAnnotations
		case code == 0:
			tick += int64(number)
		default:
			tick, isNote = tick+int64(number), code == codeNote
			label := "[" + strconv.Itoa(code) + "]"
			if code < len(symbols) && symbols[code] != ' ' {
				label = symbols[code : code+1]
			}
			events = append(events, signal.Event{TimeS: float64(tick), Label: label})
		}
	}
	if len(events) > signal.MaxEvents {
		return nil, signal.ErrTooManyEvents
	}
	return nil, errNotAnnotations
}

// inSeconds takes out the notes at tick 0 that describe the file, such as the length of its ticks.
func inSeconds(events []signal.Event, rateHz float64) []signal.Event {
	isDefinitions := false
	events = slices.DeleteFunc(events, func(e signal.Event) bool {
		if stated, ok := strings.CutPrefix(e.Label, "## time resolution: "); ok {
			if value, err := strconv.ParseFloat(stated, 64); err == nil && value >= 1e-6 && value <= 1e9 {
				rateHz = value
			}
		}
		isRemark := strings.HasPrefix(e.Label, "## ")
		if isRemark {
			isDefinitions = e.Label == "## annotation type definitions"
		}
		return e.TimeS == 0 && (isRemark || isDefinitions)
	})
	for i := range events {
		events[i].TimeS /= rateHz
	}
	return events
}

// isAnnotationFile goes by the content, since an annotator may have any name.
func isAnnotationFile(path string) bool {
	content, err := input.ReadSmall(path, maxAnnotationBytes)
	if err == nil {
		_, err = parseAnnotations(content, 1)
	}
	return err == nil || errors.Is(err, signal.ErrTooManyEvents)
}

// findAnnotations chooses one annotator, since two would give each beat twice.
// The reference annotations are the .atr file.
func (h header) findAnnotations() (chosen string, others []string) {
	stem, _ := input.SplitName(h.path)
	entries, _ := os.ReadDir(filepath.Dir(h.path)) // a folder that cannot be listed has none
	for _, entry := range entries {
		otherStem, extension := input.SplitName(entry.Name())
		if otherStem != stem || h.names(entry.Name()) {
			continue
		}
		switch path, err := input.Companion(h.path, entry.Name()); {
		case err != nil:
		case extension == ".atr":
			others = slices.Insert(others, 0, path)
		case isAnnotationFile(path):
			others = append(others, path)
		}
	}
	if len(others) == 0 {
		return "", nil
	}
	return others[0], others[1:]
}
