package c3d

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/text"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// timing puts frame 1 at 0 s, where the events count from, even if the trial was cropped.
func (l *layout) timing(perFrame int) signal.Timing {
	return signal.Timing{RateHz: l.rateHz * float64(perFrame), StartS: float64(max(0, l.firstFrame-1)) / l.rateHz}
}

func (l *layout) analogChannels(samples []signal.Builder) []*signal.Channel {
	labels, units := l.parameters.list("ANALOG:LABELS"), l.parameters.list("ANALOG:UNITS")
	scales, offsets := l.parameters.list("ANALOG:SCALE"), l.parameters.list("ANALOG:OFFSET")
	var channels []*signal.Channel
	for i := range samples {
		gain, offset := scales.number(i, 1)*l.parameters["ANALOG:GEN_SCALE"].number(0, 1), offsets.number(i, 0)
		if l.isUnsigned && offsets.isWhole {
			offset = float64(offsets.unsigned(i))
		}
		unit, _ := signal.ParseUnit(units.text(i))
		channels = append(channels, &signal.Channel{
			Name: cmp.Or(l.withoutSubject(labels.text(i)), fmt.Sprintf("analog %d", i+1)), Unit: unit,
			Timing: l.timing(l.analogsPerFrame), Samples: samples[i].Samples().Scaled(gain, -offset*gain),
		})
	}
	return channels
}

func (l *layout) pointChannels(samples []signal.Builder) []*signal.Channel {
	labels, scale := l.parameters.list("POINT:LABELS"), l.pointScale
	if l.isFloat {
		scale = 1
	}
	// A model's outputs are stored as points, and listed by their kind.
	units := map[string]string{}
	for kind, usual := range map[string]string{"ANGLE": "deg", "FORCE": "", "MOMENT": "", "POWER": "", "SCALAR": ""} {
		for _, label := range l.parameters.list("POINT:" + kind + "S").texts {
			units[label] = cmp.Or(l.parameters["POINT:"+kind+"_UNITS"].text(0), usual)
		}
	}
	var channels []*signal.Channel
	for i := range samples {
		label := labels.text(i / 3)
		spelling, isOutput := units[label]
		if !isOutput {
			spelling = l.parameters["POINT:UNITS"].text(0)
		}
		unit, _ := signal.ParseUnit(spelling)
		channels = append(channels, &signal.Channel{
			Name: cmp.Or(l.withoutSubject(label), fmt.Sprintf("point %d", i/3+1)) + " " + "XYZ"[i%3:i%3+1], Unit: unit,
			Timing: l.timing(1), Samples: samples[i].Samples().Scaled(scale, 0),
		})
	}
	return channels
}

// withoutSubject takes a person's name from the front of a label. Several people get numbers.
func (l *layout) withoutSubject(label string) string {
	name, rest, hasPrefix := strings.Cut(label, ":")
	names, prefixes := l.parameters["SUBJECTS:NAMES"].texts, l.parameters["SUBJECTS:LABEL_PREFIXES"].texts
	switch at := max(slices.Index(names, name), slices.Index(prefixes, name+":")); {
	case !hasPrefix || at < 0:
		return label
	case len(names) > 1:
		return fmt.Sprintf("subject %d:%s", at+1, rest)
	}
	return rest
}

func (l *layout) events() []signal.Event {
	const maxInHeader, timesAt, labelsAt = 18, 304, 396
	var events []signal.Event
	for i := range min(l.headerWord(151), maxInHeader) {
		events = append(events, signal.Event{TimeS: decimal(l.float(l.header[timesAt+4*i:])), Label: text.Field(l.header[labelsAt+4*i:][:4])})
	}
	times, contexts, labels := l.parameters.list("EVENT:TIMES"), l.parameters.list("EVENT:CONTEXTS"), l.parameters.list("EVENT:LABELS")
	count := len(times.numbers) / 2
	if used, ok := l.parameters["EVENT:USED"]; ok {
		count = min(count, used.unsigned(0))
	}
	for i := range count {
		minutes, seconds := times.numbers[2*i], decimal(times.numbers[2*i+1])
		events = append(events, signal.Event{TimeS: 60*minutes + seconds, Label: strings.TrimSpace(contexts.text(i) + " " + labels.text(i))})
	}
	return slices.DeleteFunc(events, func(e signal.Event) bool { return !(math.Abs(e.TimeS) < 1e9) })
}
