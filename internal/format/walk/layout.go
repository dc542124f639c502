package walk

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"

	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/signal"
)

const timeRole = "time"

var sideWords = [gait.SideCount][]string{gait.Left: {"left", "l"}, gait.Right: {"right", "r"}}

// layout tells which column holds what.
type layout struct {
	time     table.Column
	side     *table.Column // for a file with a row for each foot
	feet     []foot
	warnings []string
}

// foot has a nil column for each sensor that it lacks.
type foot struct {
	side    gait.Side
	prefix  string // of its roles
	columns [sensorCount]*table.Column
}

func newFoot(side gait.Side) foot {
	if side == gait.Unstated {
		return foot{}
	}
	return foot{side: side, prefix: side.String() + "_"}
}

func (f foot) role(s sensor) string { return f.prefix + s.String() }

func (f foot) isEmpty() bool { return f.columns == [sensorCount]*table.Column{} }

// keys lists the usual names of one of the foot's sensors.
func (f foot) keys(s sensor) []string { return f.sided(sensorKeys[s]) }

func (f foot) sided(plainKeys []string) []string {
	if f.side == gait.Unstated {
		return plainKeys
	}
	var keys []string
	for _, key := range plainKeys {
		for _, word := range sideWords[f.side] {
			keys = append(keys, word+"_"+key, key+"_"+word)
		}
	}
	return keys
}

// finder finds columns by the user's choice, or else by their usual names.
type finder struct {
	table  *table.Reader
	chosen map[string]table.Column // by role
}

// Roles lists what a user may name in a walk, beside its time.
func Roles() (roles []string) {
	for side := range gait.SideCount {
		for s := range sensorCount {
			roles = append(roles, newFoot(side).role(s))
		}
	}
	return roles
}

func parseRole(given string) (string, error) {
	if role := signal.KeyOf(given); role == timeRole || slices.Contains(Roles(), role) {
		return role, nil
	}
	return "", fmt.Errorf("--column has no role %q; use time, heel, metatarsal, toe or gyro, with left_ or right_ before a sensor for two feet", given)
}

func newFinder(t *table.Reader, choices map[string]string) (finder, error) {
	f := finder{t, map[string]table.Column{}}
	for _, given := range slices.Sorted(maps.Keys(choices)) {
		role, err := parseRole(given)
		if err != nil {
			return f, err
		}
		c, err := t.Choose(choices[given])
		if err != nil {
			return f, fmt.Errorf("--column %s: %w", role, err)
		}
		if f.isChosen(c) {
			return f, fmt.Errorf("--column gives column %s two roles; give it one", c)
		}
		f.chosen[role] = c
	}
	return f, nil
}

func (f finder) isChosen(c table.Column) bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(f.chosen)), func(chosen table.Column) bool { return chosen.Index == c.Index })
}

// find returns nil when no column has the role.
func (f finder) find(role string, keys []string) (*table.Column, error) {
	if c, ok := f.chosen[role]; ok {
		return &c, nil
	}
	switch found := slices.DeleteFunc(f.table.Find(keys...), f.isChosen); len(found) {
	case 0:
		return nil, nil
	case 1:
		return &found[0], nil
	default:
		return nil, fmt.Errorf("columns %s could each be %s; choose one by its number, as in --column %[2]s=%d", table.List(found), role, found[0].Index+1)
	}
}

func findLayout(t *table.Reader, o Options) (layout, error) {
	f, err := newFinder(t, o.Columns)
	if err != nil {
		return layout{}, err
	}
	time, err := f.find(timeRole, table.TimeKeys)
	if err != nil {
		return layout{}, err
	} else if time == nil {
		return layout{}, fmt.Errorf("no time column among %s; name it with --column time=NAME", table.List(t.Columns()))
	}
	l := layout{time: *time}
	if l.feet, err = f.findFeet(o.Side); err != nil {
		return layout{}, err
	}
	if sides := t.Find(sideName); sides != nil && len(l.feet) == 1 && !f.isChosen(sides[0]) {
		l.side = &sides[0]
	}
	for _, c := range t.Columns() {
		if sensorLike.MatchString(c.Key) && !l.uses(c) && len(f.chosen) == 0 {
			l.warnings = append(l.warnings, fmt.Sprintf("column %s was not used; to use it, give its role with --column", c))
			break
		}
	}
	return l, nil
}

var sensorLike = regexp.MustCompile(`heel|metatars|toe|gyr`)

func (l layout) uses(c table.Column) bool {
	return slices.ContainsFunc(l.feet, func(f foot) bool {
		return slices.ContainsFunc(f.columns[:], func(used *table.Column) bool { return used != nil && used.Index == c.Index })
	})
}

func (f finder) findFeet(stated gait.Side) ([]foot, error) {
	var feet [gait.SideCount]foot
	var isChosen [gait.SideCount]bool
	for side := range gait.SideCount {
		feet[side] = newFoot(side)
		for s := range sensorCount {
			role := feet[side].role(s)
			column, err := f.find(role, feet[side].keys(s))
			if err != nil {
				return nil, err
			}
			_, ok := f.chosen[role]
			feet[side].columns[s], isChosen[side] = column, isChosen[side] || ok
		}
	}
	plain := feet[gait.Unstated]
	sided := slices.DeleteFunc([]foot{feet[gait.Left], feet[gait.Right]}, foot.isEmpty)
	switch {
	case len(sided) == 0 && plain.isEmpty():
		return nil, fmt.Errorf("no heel, metatarsal, toe or gyroscope column among %s; name one, as in --column gyro=NAME", table.List(f.table.Columns()))
	case len(sided) == 0:
		plain.side = stated
		return []foot{plain}, nil
	case isChosen[gait.Unstated]:
		return nil, fmt.Errorf("the columns name their foot; put left_ or right_ before each sensor in --column, as in --column %s=NAME", sided[0].role(gyro))
	case len(sided) == 1:
		for s, column := range sided[0].columns {
			if column == nil {
				sided[0].columns[s] = plain.columns[s]
			}
		}
	}
	return sided, nil
}

var plainWord = regexp.MustCompile(`^[\w.]+$`)

// columnFlag returns the flag that states a column's unit, fit for any shell.
func columnFlag(role string, c table.Column, unit table.Unit) string {
	name := c.Name
	if !plainWord.MatchString(name) || name != c.String() {
		name = strconv.Itoa(c.Index + 1)
	}
	return fmt.Sprintf("--column %s=%s:%s", role, name, unit)
}
