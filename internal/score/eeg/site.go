package eeg

import (
	"cmp"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

var (
	siteName = regexp.MustCompile(`^(fp|af|f|ft|fc|t|c|tp|cp|p|po|o)(z|[1-9]|10)$`)
	renamed  = map[string]string{"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}
	// rows counts tenths of the head from the vertex towards the nose.
	rows = map[string]float64{"fp": 4, "af": 3, "f": 2, "ft": 1, "fc": 1, "t": 0, "c": 0, "tp": -1, "cp": -1, "p": -2, "po": -3, "o": -4}
)

// Site returns the first electrode of the 10–10 system in a channel's name, in
// lower case and under its modern name, or nothing: "EEG T3-Ref" gives "t7".
func Site(name string) string {
	for _, word := range strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
		if word = strings.TrimPrefix(word, "eeg"); siteName.MatchString(word) {
			return cmp.Or(renamed[word], word)
		}
	}
	return ""
}

// Position is roughly where a site lies on a head seen from above, with the nose
// towards +y. The ring through Fpz, T8 and Oz has a radius of 1.
func Position(site string) (x, y float64) {
	parts := siteName.FindStringSubmatch(site)
	if parts == nil {
		return math.NaN(), math.NaN()
	}
	row := rows[parts[1]]
	number, _ := strconv.Atoi(parts[2]) // z gives 0
	outwards := float64((number+1)/2) / 4
	if math.Abs(row) == 4 && number > 0 {
		outwards = 1
	}
	ringY, ringX := math.Sincos(row * math.Pi / 10)
	if number%2 == 1 {
		ringX = -ringX
	}
	return outwards * ringX, row/4 + outwards*(ringY-row/4)
}
