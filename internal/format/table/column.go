package table

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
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
}

// String names the column in a message.
func (c Column) String() string {
	if c.Name == "" {
		return strconv.Itoa(c.Index + 1)
	}
	return shorten(c.Name)
}

var (
	bracketedUnit = regexp.MustCompile(`^(?s)(.*?)\s*[(\[](.*)[)\]]$`)
	camelHump     = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
)

func newColumn(index int, name string) Column {
	c := Column{Index: index, Name: name}
	// Brackets can also hold a part of the name, as in "Heel (left)".
	if parts := bracketedUnit.FindStringSubmatch(name); parts != nil && parts[1] != "" && !isSideWord(parts[2]) {
		c.Key = keyOf(parts[1])
		c.Unit, _ = knownUnit(parts[2])
		return c
	}
	c.Key = keyOf(name)
	words := strings.Split(keyOf(strings.ReplaceAll(name, "°", " deg ")), "_")
	for at := max(1, len(words)-3); at < len(words); at++ {
		// One letter is more often an axis or a label than a unit.
		suffix := strings.Join(words[at:], "")
		if unit, ok := knownUnit(suffix); ok && (len(suffix) > 1 || unit == Seconds) {
			c.Key, c.Unit = strings.TrimSuffix(strings.Join(words[:at], "_"), "_in"), unit
			break
		}
	}
	if unit, _ := knownUnit(name); secondsPer[unit] != 0 {
		c.Key, c.Unit = string(unit), unit
	}
	return c
}

func isSideWord(word string) bool {
	return slices.Contains([]string{"left", "right", "l", "r"}, strings.ToLower(word))
}

func keyOf(name string) string {
	name = strings.ToLower(camelHump.ReplaceAllString(norm.NFKC.String(name), "$1 $2"))
	return strings.Join(strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }), "_")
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
		unit, _ = knownUnit(name[at+1:])
		name = strings.TrimSpace(name[:at])
		found = r.named(name)
	}
	switch {
	case found == nil:
		return Column{}, fmt.Errorf("no column %q among %s; use one of these names", shorten(name), List(r.columns))
	case len(found) > 1:
		return Column{}, fmt.Errorf("columns %d and %d are both called %q; give the number in place of the name", found[0].Index+1, found[1].Index+1, shorten(name))
	case unit != "":
		found[0].Unit = unit
	}
	return found[0], nil
}

func (r *Reader) named(name string) []Column {
	key := keyOf(name)
	for _, matches := range []func(Column) bool{
		func(c Column) bool { return name != "" && c.Name == name },
		func(c Column) bool { return key != "" && keyOf(c.Name) == key },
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
func List(columns []Column) string {
	const most = 16
	var names []string
	for _, c := range columns[:min(most, len(columns))] {
		names = append(names, c.String())
	}
	if len(columns) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), len(columns)-most)
	}
	return strings.Join(names, ", ")
}

// shorten makes a user's text fit for one line of a terminal.
func shorten(s string) string {
	const most = 60
	var runes []rune
	for _, r := range s {
		if len(runes) == most {
			return string(runes) + "…"
		}
		if !unicode.IsPrint(r) {
			r = ' '
		}
		runes = append(runes, r)
	}
	return string(runes)
}
