package table

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/ambula-rehab/ambula/internal/signal"
)

// Column describes one column of a table.
type Column struct {
	Index int    // from 0
	Name  string // as the header has it
	// Key is the name without its unit, in lower case, with "_" between words:
	// "left_gyro" for "Left Gyro (rad/s)" and for "leftGyro_dps".
	Key string
	// Unit comes from the name or the units row. It is empty when neither has one.
	Unit Unit
	// HasNumbers and HasWords tell what the first rows mostly hold. Clock times
	// count as words. An empty column has neither.
	HasNumbers, HasWords bool
}

// String names the column in a message.
func (c Column) String() string {
	if c.Name == "" {
		return strconv.Itoa(c.Index + 1)
	}
	return signal.Shorten(c.Name)
}

// ChannelName is the column's name, or one made from its number.
func (c Column) ChannelName() string {
	if c.Name == "" {
		return "column_" + strconv.Itoa(c.Index+1)
	}
	return c.Name
}

// NewColumn describes a column by its name.
func NewColumn(index int, name string) Column {
	c := Column{Index: index, Name: name}
	c.Key, c.Unit = signal.SplitName(name)
	return c
}

// Find returns the columns that have the first of the keys that any has. More
// than one is an ambiguity for the user to settle.
func (r *Reader) Find(keys ...string) []Column {
	for _, key := range keys {
		if found := r.where(func(c Column) bool { return c.Key == key }); found != nil {
			return found
		}
	}
	return nil
}

// Choose returns the column that a user names: by its name or its number from
// 1, and then, if its unit is to be stated, a colon and the unit.
func (r *Reader) Choose(choice string) (Column, error) {
	name, unit := strings.TrimSpace(choice), Unit("")
	found := r.named(name)
	if at := strings.LastIndex(name, ":"); found == nil && at >= 0 {
		unit, _ = signal.ParseUnit(name[at+1:])
		name = strings.TrimSpace(name[:at])
		found = r.named(name)
	}
	switch {
	case found == nil:
		return Column{}, fmt.Errorf("no column %q among %s; use one of these names", signal.Shorten(name), List(r.columns))
	case len(found) > 1:
		return Column{}, fmt.Errorf("columns %d and %d are both called %q; give the number in place of the name", found[0].Index+1, found[1].Index+1, signal.Shorten(name))
	case unit != "":
		found[0].Unit = unit
	}
	return found[0], nil
}

func (r *Reader) named(name string) []Column {
	key := signal.KeyOf(name)
	for _, matches := range []func(Column) bool{
		func(c Column) bool { return name != "" && c.Name == name },
		func(c Column) bool { return key != "" && signal.KeyOf(c.Name) == key },
		func(c Column) bool { return key != "" && c.Key == key },
		func(c Column) bool { return strconv.Itoa(c.Index+1) == name },
	} {
		if found := r.where(matches); found != nil {
			return found
		}
	}
	return nil
}

func (r *Reader) where(matches func(Column) bool) []Column {
	var found []Column
	for _, c := range r.columns {
		if matches(c) {
			found = append(found, c)
		}
	}
	return found
}

// List names columns in a message, and stays short for a wide table.
func List(columns []Column) string { return signal.List(columns) }
