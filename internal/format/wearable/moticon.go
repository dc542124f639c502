package wearable

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/ambula-rehab/ambula/internal/signal"
)

var (
	moticonTime  = regexp.MustCompile(`(?i)^[# ]*time$`)
	moticonStart = regexp.MustCompile(`^# Start time: ([\d. :]+)`)
	moticonZones = []zone{{"heel", 1, 4}, {"metatarsal", 9, 13}, {"toe", 14, 16}}
	// moticonSteps has the codes of the software's own step detection.
	moticonSteps = map[float64]string{11: "heel strike", 21: "heel strike", 15: "toe off", 25: "toe off"}
)

// readMoticon takes the mean of a zone's cells, since they differ in area.
func readMoticon(e *export) (*signal.Recording, error) {
	names, err := e.skipUntil(func(cells []string) bool { return slices.ContainsFunc(cells, moticonTime.MatchString) })
	if err != nil {
		return nil, err
	}
	names[0] = strings.TrimLeft(names[0], "# ")
	columns := columnsOf(names)
	for i, c := range columns {
		if strings.Contains(string(c.Unit), "...") { // the range of the centre of pressure
			columns[i].Unit = ""
		}
	}
	columns[slices.IndexFunc(names, moticonTime.MatchString)] = secondsColumn
	rec, err := e.samples(columns)
	if err != nil {
		return nil, err
	}
	rec.Start, _ = time.Parse("02.01.2006 15:04:05", strings.TrimSpace(e.stated(moticonStart))) // it may have been removed
	var made []*signal.Channel
	for _, side := range sides {
		for _, z := range moticonZones {
			cells := z.cells(rec, side+"_pressure_")
			if c := sum(side+" "+z.name, cells...); c != nil {
				c.Samples, made = c.Scaled(1/float64(len(cells)), 0), append(made, c)
			}
		}
		// Y points to the left in both insoles.
		if c := sum(side+" gyro", named(rec, side+"_angular_y")); c != nil {
			c.Samples, made = c.Scaled(-1, 0), append(made, c)
		}
		steps := named(rec, side+"_steps")
		for i := 0; steps != nil && steps.RateHz > 0 && i < steps.Len(); i++ {
			if label, ok := moticonSteps[steps.At(i)]; ok {
				rec.Events = append(rec.Events, signal.Event{TimeS: steps.Time(i), Label: side + " " + label})
			}
		}
	}
	prepend(rec, made)
	return rec, nil
}
