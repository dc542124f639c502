package edf

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/ambula-rehab/ambula/internal/signal"
)

const (
	numberWidth = 8
	labelWidth  = 16
)

// eightCharacters is the shorter exact spelling of a number, plain if that fits.
func eightCharacters(value float64) string {
	if plain := strconv.FormatFloat(value, 'f', -1, 64); len(plain) <= numberWidth {
		return plain
	}
	return strconv.FormatFloat(value, 'E', -1, 64)
}

// roundOutward keeps as many digits as a field of the header holds, or gives NaN.
func roundOutward(value float64, round func(float64) float64) float64 {
	if value == 0 {
		return 0
	}
	magnitude := int(math.Floor(math.Log10(math.Abs(value))))
	for exponent := magnitude - numberWidth; exponent <= magnitude; exponent++ {
		digits := round(value / math.Pow10(exponent))
		rounded, err := strconv.ParseFloat(strconv.FormatFloat(digits, 'f', 0, 64)+"e"+strconv.Itoa(exponent), 64)
		if err == nil && len(eightCharacters(rounded)) <= numberWidth && math.Abs(rounded) < 1e99 {
			return rounded
		}
	}
	return math.NaN()
}

var asciiSpellings = strings.NewReplacer("μ", "u", "°", "deg", "Ω", "Ohm", "ß", "ss")

// ascii drops accents, and gives "_" for what has no spelling.
func ascii(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Mn, r):
			return -1
		case r < ' ' || r > '~':
			return '_'
		}
		return r
	}, asciiSpellings.Replace(norm.NFKD.String(s)))
}

// withoutSharedWords drops the words, such as a device's name, that start all of
// several names, until they fit their labels.
func withoutSharedWords(channels []*signal.Channel) []string {
	names := make([]string, len(channels))
	for i, c := range channels {
		names[i] = c.Name
	}
	for len(names) > 1 && slices.ContainsFunc(names, func(name string) bool { return len(name) > labelWidth }) {
		word := names[0][:strings.IndexAny(names[0], " _")+1]
		isSide := slices.Contains([]string{"left", "right", "l", "r"}, signal.KeyOf(word))
		if word == "" || isSide || slices.ContainsFunc(names, func(name string) bool { return name == word || !strings.HasPrefix(name, word) }) {
			break
		}
		for i := range names {
			names[i] = names[i][len(word):]
		}
	}
	return names
}

// uniqueLabel shortens the longest words first, since a name's end often holds its axis or number.
func uniqueLabel(name string, taken map[string]bool) string {
	label := strings.TrimSpace(ascii(name))
	if len(label) > labelWidth {
		if at := strings.IndexAny(label, "(["); at > 0 {
			label = label[:at]
		}
		words := strings.FieldsFunc(label[max(0, len(label)-80):], func(r rune) bool { return strings.ContainsRune(" _:", r) })
		for label = strings.Join(words, " "); len(label) > labelWidth; label = strings.Join(words, " ") {
			longest := slices.MaxFunc(words, func(a, b string) int { return cmp.Compare(len(a), len(b)) })
			if at := slices.Index(words, longest); len(longest) > 1 {
				words[at] = longest[:len(longest)-1]
			} else {
				words = words[1:]
			}
		}
	}
	unique := label
	for n := 2; taken[unique]; n++ {
		suffix := "-" + strconv.Itoa(n)
		unique = label[:min(len(label), labelWidth-len(suffix))] + suffix
	}
	taken[unique] = true
	return unique
}
