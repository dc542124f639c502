package table

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"
)

const secondsPerDay = 24 * 60 * 60

var clockTime = regexp.MustCompile(`(?i)^(?:(?P<date>\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d{1,2}[- ][a-z]{3,9}[- ]\d{2,4}|[a-z]{3,9} \d{1,2},? \d{4})[T_, ]+)?` +
	`(?:(?P<hour>\d{1,3}):)?(?P<minute>\d{1,2}):(?P<second>[0-6]?\d(?:[.,]\d+)?)` +
	` ?(?P<half>[AP]M)? ?(?:Z|UTC|(?P<zone>[-+]\d\d):?(?P<zoneMinute>\d\d)?)?$`)

var (
	fullYearLayouts = []string{"2006-1-2", "2-1-2006", "1-2-2006", "2-Jan-2006", "2-January-2006", "Jan-2-2006", "January-2-2006"}
	dateLayouts     = append(fullYearLayouts, "2-1-06", "1-2-06", "2-Jan-06")
	dateSeparators  = strings.NewReplacer("/", "-", ".", "-", ", ", "-", " ", "-")
)

// TimeKeys are the usual names of a time column, best first. One that is named
// by a unit alone, such as "seconds", has that as its key.
var TimeKeys = []string{"time", "t", "elapsed_time", "time_elapsed", "elapsed", "timestamp", "time_stamp", "timestamps", "times", "datetime", "date_time", "zeit", "temps", "tiempo", "s", "ms", "us"}

var (
	errNotTime       = errors.New("is not a time; use a number, 09:30:00.25 or 2026-03-01 09:30:00.25")
	errMixedTimes    = errors.New("is not in the form of the times above it; give the whole column one format")
	errAmbiguousTime = errors.New("may be hours and minutes, or minutes and seconds; write it as 00:09:30")
	errAmbiguousDate = errors.New("has a date that cannot be placed; write dates as 2026-03-01")
)

// Clock reads a column of times, in seconds. Numbers keep their own zero. Clock
// times and dates count from the midnight before the first row.
type Clock struct {
	table  *Reader
	column Column
	scale  float64

	hasNumbers, hasClockTimes bool

	firstDate, date string
	daySeconds      float64 // from the first date to the current one
	firstZone, last float64
}

// Clock starts to read a column as times. Numbers with no unit are given as
// they are: see IsUnitStated.
func (r *Reader) Clock(c Column) (*Clock, error) {
	scale, ok := c.Unit.InSeconds()
	if c.Unit == "" || strings.Contains(string(c.Unit), ":") { // such as hh:mm:ss
		scale, c.Unit = 1, ""
	} else if !ok {
		return nil, fmt.Errorf("column %s is in %q, which is not s, ms, us, ns or min", c, c.Unit)
	}
	return &Clock{table: r, column: c, scale: scale}, nil
}

// Midnight returns the day from which the times count, if they have dates
// whose day and month cannot be mistaken, or else the zero time.
func (c *Clock) Midnight() time.Time {
	var day time.Time
	for _, layout := range fullYearLayouts {
		if parsed, err := time.Parse(layout, dateSeparators.Replace(c.firstDate)); err == nil && day.IsZero() {
			day = parsed
		} else if err == nil && !parsed.Equal(day) {
			return time.Time{}
		}
	}
	return day
}

// IsUnitStated reports whether the times read so far are known to be seconds.
func (c *Clock) IsUnitStated() bool { return c.column.Unit != "" || c.hasClockTimes }

// Seconds returns the time of the current row, and NaN if it is missing.
func (c *Clock) Seconds() (float64, error) {
	cell := c.table.Text(c.column)
	if !strings.Contains(cell, ":") {
		value, err := c.table.Number(c.column)
		if c.hasClockTimes && !isMissing(cell) {
			return 0, c.table.CellError(c.column, errMixedTimes)
		}
		c.hasNumbers = c.hasNumbers || !isMissing(cell)
		return value * c.scale, err
	}
	seconds, err := c.parse(cell)
	if err != nil {
		return 0, c.table.CellError(c.column, err)
	}
	c.hasClockTimes, c.last = true, seconds
	return seconds, nil
}

func (c *Clock) parse(cell string) (float64, error) {
	parts := clockTime.FindStringSubmatch(cell)
	if parts == nil {
		return 0, errNotTime
	}
	part := func(name string) string { return parts[clockTime.SubexpIndex(name)] }
	number := func(name string) float64 {
		value, _ := parseDecimal(strings.Replace("0"+strings.TrimLeft(part(name), "+-"), ",", ".", 1))
		return value
	}
	hour, period := number("hour"), float64(secondsPerDay)
	switch {
	case c.hasNumbers, c.hasClockTimes && (part("date") == "") != (c.firstDate == ""):
		return 0, errMixedTimes
	case part("hour") == "" && !strings.ContainsAny(part("second"), ".,"):
		return 0, errAmbiguousTime
	case part("hour") == "":
		period = 3600
	case part("half") != "":
		if hour = float64(int(hour) % 12); strings.EqualFold(part("half"), "PM") {
			hour += 12
		}
	}
	zone := number("zone")*3600 + number("zoneMinute")*60
	if strings.HasPrefix(part("zone"), "-") {
		zone = -zone
	}
	if !c.hasClockTimes {
		c.firstDate, c.firstZone = part("date"), zone
	}
	if date := part("date"); date != c.date {
		days, ok := daysBetween(c.firstDate, date)
		if !ok {
			return 0, errAmbiguousDate
		}
		c.date, c.daySeconds = date, float64(days)*secondsPerDay
	}
	seconds := c.daySeconds + hour*3600 + number("minute")*60 + number("second") - (zone - c.firstZone)
	// With no date, a clock that falls by nearly its whole period has gone round.
	if fall := c.last - seconds; c.date == "" && fall > period-60 && fall <= period {
		c.daySeconds += period
		seconds += period
	}
	return seconds, nil
}

// daysBetween needs no order of day and month where only one order gives real
// dates, where both agree, or where one makes it the next day.
func daysBetween(from, to string) (int, bool) {
	from, to = dateSeparators.Replace(from), dateSeparators.Replace(to)
	var spans []int
	for _, layout := range dateLayouts {
		start, startErr := time.Parse(layout, from)
		end, endErr := time.Parse(layout, to)
		if startErr != nil || endErr != nil {
			continue
		}
		days := int((end.Unix() - start.Unix()) / secondsPerDay)
		if days == 0 || days == 1 {
			return days, true
		}
		spans = append(spans, days)
	}
	if len(spans) == 0 || spans[0] != spans[len(spans)-1] {
		return 0, false
	}
	return spans[0], true
}
