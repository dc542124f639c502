package presence

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/score"
	"github.com/ambula-rehab/ambula/internal/score/activity/timeline"
	"github.com/ambula-rehab/ambula/internal/signal"
)

const (
	maxBeacons, maxReadings = timeline.MaxClasses, 30_000_000
	weakestDBm              = -130
	// unavailable is Bluetooth's code for a strength that was not measured.
	unavailable       = 127
	leastBPM, mostBPM = 20, 250
)

// usualNames has the keys of each role's column, best first.
var usualNames = map[string][]string{
	"time":        table.TimeKeys,
	"beacon":      {"beacon", "gateway", "receiver", "anchor", "beacon_id", "gateway_id", "uuid", "data_source_uuid", "source", "mac", "address"},
	"rssi":        {"rssi", "rssi_dbm", "rssi_d_bm", "rss", "signal_strength", "strength"},
	"value":       {"value"},
	"description": {"description", "human_readable_description"},
	"heart":       {"heart_rate", "heart_rate_bpm", "hr", "hr_bpm", "bpm", "pulse"},
	"room":        {"room", "true_room", "location"},
	"activity":    {"activity", "label"},
}

var (
	strengthWords = regexp.MustCompile(`(?i)^rssi[\W_]+|[\W_]+(rssi|dbm)\W*$`)
	heartWords    = regexp.MustCompile(`(?i)heart|pulse|\bhr\b`)

	errNotStrength = errors.New("is not a signal strength; write it in dBm, from -130 to 0, or list only the beacons with --beacon")
)

// source is what a user may say about a log.
type source struct {
	reading  score.Reading
	beacons  []string
	silenceS int
}

func (s *source) params() []analysis.Param {
	return append([]analysis.Param{
		analysis.List("beacon", &s.beacons, "use only this beacon, as when the log has passers-by in it"),
		analysis.Integer("silence", &s.silenceS, 0, 3600, "s", "the longest silence of all beacons that still counts as being in range"),
	}, s.reading.Params()...)
}

// reading is a strength, a heart rate or a label, and which beacon or label it is of.
type reading struct {
	timeS float64
	value float32
	of    int32
}

// names numbers the spellings of a column, without regard to letter case.
type names struct {
	list    []string
	numbers map[string]int32
}

func (n *names) number(name string) (_ int32, isWithinLimit bool) {
	if number, isKnown := n.numbers[name]; isKnown {
		return number, true
	}
	name = strings.Clone(name)
	at := timeline.Find(n.list, name)
	if at == timeline.None {
		at, n.list = len(n.list), append(n.list, name)
	}
	if n.numbers == nil {
		n.numbers = map[string]int32{}
	}
	n.numbers[name] = int32(at)
	return int32(at), at < timeline.MaxClasses && len(n.numbers) < 100*timeline.MaxClasses
}

// readings are those of one kind, with the names of what they are of.
type readings struct {
	names
	all []reading
}

func (r *readings) add(timeS float64, name string, value float64, kind string) error {
	of, isWithinLimit := r.number(name)
	if !isWithinLimit {
		return fmt.Errorf("%.40q is past the limit of %d %s", name, timeline.MaxClasses, kind)
	} else if len(r.all) == maxReadings {
		return fmt.Errorf("there are more than %d readings; split the log", maxReadings)
	}
	r.all = append(r.all, reading{timeS, float32(value), of})
	return nil
}

// parser turns the rows of any layout into readings.
type parser struct {
	table   *table.Reader
	wanted  []string
	columns map[string]table.Column
	// wide has a column for each beacon, if a row is not one packet.
	wide []table.Column

	zero                                        time.Time
	strengths, hearts, rooms, activities, marks readings
	warnings                                    []string
}

func (s *source) read(path string) (*log, error) {
	f, err := input.Open(path)
	if err != nil {
		return nil, input.Named(path, err)
	}
	defer f.Close()
	l, err := s.decode(f)
	if err != nil {
		return nil, input.Named(path, err)
	}
	for i, warning := range l.warnings {
		l.warnings[i] = path + ": " + warning
	}
	l.path = path
	return l, nil
}

func (s *source) decode(f *input.File) (*log, error) {
	options, err := s.reading.Options()
	if err != nil {
		return nil, err
	}
	p := parser{wanted: s.beacons}
	if p.table, err = table.Open(f, options.TableOptions()); err != nil {
		return nil, err
	}
	if err := p.findColumns(options.Columns); err != nil {
		return nil, err
	}
	if err := p.readRows(options.RateHz); err != nil {
		return nil, err
	}
	return p.bin(s.silenceS)
}

func (p *parser) has(role string) bool {
	_, has := p.columns[role]
	return has
}

func (p *parser) text(role string) string {
	if c, has := p.columns[role]; has {
		return p.table.Text(c)
	}
	return ""
}

func (p *parser) isWanted(beacon string) bool {
	return len(p.wanted) == 0 || timeline.Find(p.wanted, beacon) != timeline.None
}

func (p *parser) findColumns(chosen map[string]string) (err error) {
	all := p.table.Columns()
	p.columns = map[string]table.Column{}
	if len(all) == 4 && all[0].Name == "" && all[3].HasWords {
		p.columns = map[string]table.Column{"time": all[0], "beacon": all[1], "value": all[2], "description": all[3]}
	}
	for _, role := range slices.Sorted(maps.Keys(chosen)) {
		if usualNames[role] == nil {
			return fmt.Errorf("--column %.40s: there is no such role; use %s", role, strings.Join(slices.Sorted(maps.Keys(usualNames)), ", "))
		} else if p.columns[role], err = p.table.Choose(chosen[role]); err != nil {
			return fmt.Errorf("--column %s: %w", role, err)
		}
	}
	for _, role := range slices.Sorted(maps.Keys(usualNames)) {
		if found := p.table.Find(usualNames[role]...); len(found) == 1 && !p.has(role) {
			p.columns[role] = found[0]
		} else if len(found) > 1 && !p.has(role) {
			return fmt.Errorf("columns %s could each be %s; choose one with --column %[2]s=NAME", table.List(found), role)
		}
	}
	switch {
	case p.has("rssi") && p.has("beacon"):
		delete(p.columns, "value")
	case p.has("value") && (p.has("beacon") || p.has("description")):
	case p.has("rssi") || p.has("beacon") || p.has("value") || !p.findWide():
		return fmt.Errorf("there are no beacons and strengths among %s; name their columns with --column beacon=NAME --column rssi=NAME", table.List(all))
	}
	return nil
}

func beaconName(c table.Column) string { return strengthWords.ReplaceAllString(c.ChannelName(), "") }

// findWide takes the columns that are named as strengths, or else all of numbers that have no role.
func (p *parser) findWide() bool {
	var named []table.Column
	roles := slices.Collect(maps.Values(p.columns))
	for _, c := range p.table.Columns() {
		hasRole := slices.ContainsFunc(roles, func(other table.Column) bool { return other.Index == c.Index })
		if hasRole || c.HasWords || !p.isWanted(beaconName(c)) {
			continue
		}
		if p.wide = append(p.wide, c); beaconName(c) != c.ChannelName() {
			named = append(named, c)
		}
	}
	if len(named) > 0 && len(p.wanted) == 0 {
		p.wide = named
	}
	return len(p.wide) > 0
}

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
