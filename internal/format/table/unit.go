package table

import (
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Unit is a column's unit: one of the constants, however the file spells it,
// or else the file's own text.
type Unit string

// The units that readers convert.
const (
	Minutes          Unit = "min"
	Seconds          Unit = "s"
	Milliseconds     Unit = "ms"
	Microseconds     Unit = "us"
	Nanoseconds      Unit = "ns"
	Degrees          Unit = "deg"
	Radians          Unit = "rad"
	DegreesPerSecond Unit = "deg/s"
	RadiansPerSecond Unit = "rad/s"
)

var secondsPer = map[Unit]float64{Minutes: 60, Seconds: 1, Milliseconds: 1e-3, Microseconds: 1e-6, Nanoseconds: 1e-9}

// unitsBySpelling is keyed by what unitPunctuation leaves of a spelling.
var unitsBySpelling = func() map[string]Unit {
	units := map[string]Unit{}
	for unit, spellings := range map[Unit]string{
		Minutes:          "min mins minutes",
		Seconds:          "s sec secs second seconds",
		Milliseconds:     "ms msec millis millisecond milliseconds",
		Microseconds:     "us usec micros microsecond microseconds",
		Nanoseconds:      "ns nsec nanos nanosecond nanoseconds",
		Degrees:          "deg degree degrees",
		Radians:          "rad radian radians",
		DegreesPerSecond: "dps degs degsec degs1 degps degpers degpersec degreess degreessec degreessecond degreespersecond",
		RadiansPerSecond: "rads radsec rads1 radps radpers radpersec radianss radianssec radianssecond radianspersecond",

		// These only help to tell a row of units, or a unit from a name.
		"N": "n newton newtons", "Pa": "pa", "kPa": "kpa", "N/cm²": "ncm2", "psi": "psi", "kg": "kg", "g": "g",
		"V": "v volt volts", "mV": "mv", "µV": "uv", "Hz": "hz", "%": "%", "mm": "mm", "cm": "cm",
		"a.u.": "au", "counts": "counts adc raw", "mdps": "mdps", "rpm": "rpm",
	} {
		for spelling := range strings.FieldsSeq(spellings) {
			units[spelling] = unit
		}
	}
	return units
}()

var unitPunctuation = strings.NewReplacer("°", "deg", "μ", "u", "/", "", " ", "", "_", "", ".", "", "^", "", "-", "", "−", "", "*", "", "·", "")

// knownUnit reads a unit, in brackets or not. An unknown one is returned as written.
func knownUnit(spelling string) (Unit, bool) {
	spelling = strings.TrimSpace(spelling)
	if parts := bracketedUnit.FindStringSubmatch(spelling); parts != nil && parts[1] == "" {
		spelling = parts[2]
	}
	plain := strings.ToLower(norm.NFKC.String(strings.ReplaceAll(spelling, "º", "°")))
	if plain == "m/s" { // not milliseconds
		return Unit(plain), true
	}
	if unit, ok := unitsBySpelling[unitPunctuation.Replace(plain)]; ok {
		return unit, true
	}
	return Unit(shorten(spelling)), false
}

// InSeconds gives the length of a unit of time, and false for any other unit.
func (u Unit) InSeconds() (float64, bool) {
	seconds, ok := secondsPer[u]
	return seconds, ok
}
