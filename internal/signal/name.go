package signal

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

var (
	bracketed = regexp.MustCompile(`^(?s)(.*?)\s*[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]$`)
	camelHump = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
	// One letter is more often an axis or a label than a unit, and µV or mV has a hump.
	exactUnit = regexp.MustCompile(`^(?s)(.+)(?:[_ ]([uµμmn]V|[kM]Pa|mA|mmHg)|_([NVg]))$`)
	plainWord = regexp.MustCompile(`^[\w.]+$`)
)

// KeyOf returns a name in lower case, with "_" between its words.
func KeyOf(name string) string {
	name = strings.ToLower(camelHump.ReplaceAllString(norm.NFKC.String(name), "$1 $2"))
	return strings.Join(strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }), "_")
}

// SplitName takes the unit out of a name: "Left Gyro (°/s)" and "leftGyro_dps"
// both give "left_gyro" and DegreesPerSecond.
func SplitName(name string) (key string, unit Unit) {
	// Brackets can also hold a part of the name, as in "Heel (left)".
	if parts := bracketed.FindStringSubmatch(name); parts != nil && parts[1] != "" && !isSideWord(parts[2]) {
		unit, _ = ParseUnit(parts[2])
		return KeyOf(parts[1]), unit
	}
	if unit, _ := ParseUnit(name); units[unit].quantity == duration {
		return string(unit), unit
	}
	if parts := exactUnit.FindStringSubmatch(name); parts != nil {
		unit, _ = ParseUnit(parts[2] + parts[3])
		return strings.TrimSuffix(KeyOf(parts[1]), "_in"), unit
	}
	words := strings.Split(KeyOf(strings.ReplaceAll(name, "°", " deg ")), "_")
	for at := max(1, len(words)-3); at < len(words); at++ {
		suffix := strings.Join(words[at:], "")
		if unit, ok := ParseUnit(suffix); ok && (len(suffix) > 1 || unit == Seconds) {
			return strings.TrimSuffix(strings.Join(words[:at], "_"), "_in"), unit
		}
	}
	return KeyOf(name), ""
}

func isSideWord(word string) bool {
	return slices.Contains([]string{"left", "right", "l", "r"}, strings.ToLower(word))
}

// ColumnFlag returns the flag that gives a channel a role and a unit.
func ColumnFlag(role, name string, unit Unit) string {
	if !plainWord.MatchString(name) {
		return fmt.Sprintf(`--column "%s=%s:%s"`, role, Shorten(name), unit)
	}
	return fmt.Sprintf("--column %s=%s:%s", role, Shorten(name), unit)
}

// List names channels or columns in a message, and stays short for many.
func List[T fmt.Stringer](items []T) string {
	const most = 16
	var names []string
	for _, item := range items[:min(most, len(items))] {
		names = append(names, item.String())
	}
	switch {
	case len(items) == 0:
		return "none"
	case len(items) > most:
		return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), len(items)-most)
	}
	return strings.Join(names, ", ")
}

// Shorten makes a user's text fit for one line of a terminal.
func Shorten(s string) string {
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
