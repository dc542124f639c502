package presence

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"time"

	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/score/activity/timeline"
	"github.com/ambula-rehab/ambula/internal/signal"
)

var (
	heartWords = regexp.MustCompile(`(?i)heart|pulse|\bhr\b`)

	errNotStrength = errors.New("is not a signal strength; write it in dBm, from -130 to 0, or list only the beacons with --beacon")
)

func (p *parser) readRows(rateHz float64) (err error) {
	var clock *table.Clock
	if p.has("time") {
		if clock, err = p.table.Clock(p.columns["time"]); err != nil {
			return err
		}
	} else if rateHz == 0 {
		return fmt.Errorf("there is no column of times among %s; name it with --column time=NAME, or give --rate", table.List(p.table.Columns()))
	}
	untimed := 0
	for row := 0.0; p.table.Next(); row++ {
		timeS := row / rateHz
		if clock != nil {
			if timeS, err = clock.Seconds(); err != nil {
				return err
			}
		}
		if math.IsNaN(timeS) {
			untimed++
		} else if err := p.addRow(timeS); err != nil {
			return err
		}
	}
	if p.warnings = p.table.Warnings(); untimed > 0 {
		p.warnings = append(p.warnings, fmt.Sprintf("%d rows have no time, and were left out", untimed))
	}
	if clock != nil && len(p.strengths.all) > 0 {
		p.settleTimes(clock)
	}
	return p.table.Err()
}

func (p *parser) addRow(timeS float64) error {
	var err error
	switch {
	case p.wide != nil:
		for _, c := range p.wide {
			err = cmp.Or(err, p.addStrength(timeS, beaconName(c), c))
		}
	case p.has("value"):
		err = p.addEvent(timeS)
	default:
		err = p.addStrength(timeS, p.text("beacon"), p.columns["rssi"])
	}
	if err == nil && p.has("heart") {
		err = p.addHeart(timeS, p.columns["heart"])
	}
	return cmp.Or(err, p.addLabel(timeS, &p.rooms, p.text("room")), p.addLabel(timeS, &p.activities, p.text("activity")))
}

func (p *parser) atLine(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("line %d: %w", p.table.Line(), err)
}

func (p *parser) addLabel(timeS float64, to *readings, label string) error {
	if value, isNumber := table.ParseNumber(label); label == "" || isNumber && math.IsNaN(value) {
		return nil
	}
	return p.atLine(to.add(timeS, label, 1, "labels; join the rare ones"))
}

func (p *parser) addStrength(timeS float64, beacon string, c table.Column) error {
	if !p.isWanted(beacon) {
		return nil
	}
	switch dBm, err := p.table.Number(c); {
	case err != nil, math.IsNaN(dBm), dBm == 0, dBm == unavailable:
		return err
	case dBm < weakestDBm || dBm > 0:
		return p.table.CellError(c, errNotStrength)
	case beacon == "":
		return p.atLine(errors.New("the strength has no beacon; name it, or remove the row"))
	default:
		return p.atLine(p.strengths.add(timeS, beacon, dBm, "beacons; list those of the home with --beacon"))
	}
}

func (p *parser) addHeart(timeS float64, c table.Column) error {
	switch bpm, err := p.table.Number(c); {
	case err != nil, math.IsNaN(bpm), bpm <= 0:
		return err
	case bpm < leastBPM || bpm > mostBPM:
		return p.table.CellError(c, fmt.Errorf("is not a heart rate; write it in beats a minute, from %d to %d, or leave it empty", leastBPM, mostBPM))
	default:
		return p.atLine(p.hearts.add(timeS, "", bpm, ""))
	}
}

// addEvent reads a row of the paper's log, in which 1 starts an activity and 0 ends it.
func (p *parser) addEvent(timeS float64) error {
	c, name := p.columns["value"], cmp.Or(p.text("description"), p.text("beacon"))
	switch value, err := p.table.Number(c); {
	case err != nil:
		return err
	case value < 0 || value == unavailable && timeline.Find(p.strengths.list, name) != timeline.None:
		return p.addStrength(timeS, name, c)
	case value > 1 || heartWords.MatchString(name):
		return p.addHeart(timeS, c)
	case value == 1 || value == 0 && timeline.Find(p.marks.list, name) != timeline.None:
		return p.atLine(p.marks.add(timeS, name, value, "activities; join the rare ones"))
	}
	return nil // a beacon out of range
}

// settleTimes finds the unit of times that are dates, and the date.
func (p *parser) settleTimes(clock *table.Clock) {
	// Apple's clocks count from 2001, and the paper's app stamps its marks so.
	const firstUnixS, lastUnixS, appleZeroS = 1e9, 4e9, 978_307_200
	p.zero = clock.Midnight()
	for _, scale := range []float64{1, 1e-3, 1e-6, 1e-9} {
		if first := p.strengths.all[0].timeS * scale; first < firstUnixS || first >= lastUnixS || scale < 1 && clock.IsUnitStated() {
			continue
		}
		p.zero = time.Unix(0, 0).UTC()
		for _, kind := range [][]reading{p.strengths.all, p.hearts.all, p.rooms.all, p.activities.all, p.marks.all} {
			for i := range kind {
				kind[i].timeS *= scale
			}
		}
		for i, mark := range p.marks.all {
			if mark.timeS < firstUnixS {
				p.marks.all[i].timeS += appleZeroS
			}
		}
		return
	}
	if c := p.columns["time"]; !clock.IsUnitStated() {
		p.warnings = append(p.warnings, fmt.Sprintf("column %s has no unit, and was read as seconds; confirm it with %s", c, signal.ColumnFlag("time", c.ChannelName(), signal.Seconds)))
	}
}
