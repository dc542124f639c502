package signal

import (
	"math"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Unit is one of the constants, however a file spells it, or else the file's own text.
type Unit string

// The units that can be converted into others of their kind.
const (
	Minutes                Unit = "min"
	Seconds                Unit = "s"
	Milliseconds           Unit = "ms"
	Microseconds           Unit = "us"
	Nanoseconds            Unit = "ns"
	Degrees                Unit = "deg"
	Radians                Unit = "rad"
	DegreesPerSecond       Unit = "deg/s"
	RadiansPerSecond       Unit = "rad/s"
	Volts                  Unit = "V"
	Millivolts             Unit = "mV"
	Microvolts             Unit = "µV"
	Nanovolts              Unit = "nV"
	Gravities              Unit = "g"
	MetresPerSecondSquared Unit = "m/s²"
	Metres                 Unit = "m"
	Centimetres            Unit = "cm"
	Millimetres            Unit = "mm"
	Newtons                Unit = "N"
	Kilopascals            Unit = "kPa"
	Milliamperes           Unit = "mA"
)

type quantity uint8

const (
	other quantity = iota
	duration
	angle
	rotation
	voltage
	acceleration
	length
	pressure
)

// units has each one's size, and its spellings as unitPunctuation leaves them.
var units = map[Unit]struct {
	quantity  quantity
	size      float64
	spellings string
}{
	Minutes:                {duration, 60, "min mins minutes"},
	Seconds:                {duration, 1, "s sec secs second seconds"},
	Milliseconds:           {duration, 1e-3, "ms msec millis millisecond milliseconds"},
	Microseconds:           {duration, 1e-6, "us usec micros microsecond microseconds"},
	Nanoseconds:            {duration, 1e-9, "ns nsec nanos nanosecond nanoseconds"},
	Degrees:                {angle, 1, "deg degree degrees"},
	Radians:                {angle, 180 / math.Pi, "rad radian radians"},
	DegreesPerSecond:       {rotation, 1, "dps degs degsec degs1 degps degpers degpersec degreess degreessec degreessecond degreespersecond"},
	RadiansPerSecond:       {rotation, 180 / math.Pi, "rads radsec rads1 radps radpers radpersec radianss radianssec radianssecond radianspersecond"},
	"mdps":                 {rotation, 1e-3, "mdps"},
	"rpm":                  {rotation, 6, "rpm"},
	Volts:                  {voltage, 1e9, "v volt volts"},
	Millivolts:             {voltage, 1e6, "mv millivolt millivolts"},
	Microvolts:             {voltage, 1e3, "uv microvolt microvolts"},
	Nanovolts:              {voltage, 1, "nv"},
	Gravities:              {acceleration, 9.80665, "g"},
	MetresPerSecondSquared: {acceleration, 1, "ms2 mss msec2 mps2"},
	Metres:                 {length, 1000, "m metres meters"},
	Centimetres:            {length, 10, "cm"},
	Millimetres:            {length, 1, "mm"},
	"Pa":                   {pressure, 1, "pa"},
	Kilopascals:            {pressure, 1e3, "kpa"},
	"N/cm²":                {pressure, 1e4, "ncm2"},
	"psi":                  {pressure, 6894.757, "psi"},
	"mmHg":                 {pressure, 133.3224, "mmhg"},

	// These only help to tell a row of units, or a unit from a name.
	Newtons: {spellings: "n newton newtons"}, "kg": {spellings: "kg"}, "Hz": {spellings: "hz"}, "%": {spellings: "%"},
	"a.u.": {spellings: "au"}, "counts": {spellings: "counts adc raw"},
}

var unitsBySpelling = func() map[string]Unit {
	bySpelling := map[string]Unit{}
	for unit, u := range units {
		for spelling := range strings.FieldsSeq(u.spellings) {
			bySpelling[spelling] = unit
		}
	}
	return bySpelling
}()

var unitPunctuation = strings.NewReplacer("°", "deg", "μ", "u", "/", "", " ", "", "_", "", ".", "", "^", "", "-", "", "−", "", "*", "", "·", "", "(", "", ")", "")

// ParseUnit reads a unit, in brackets or not. An unknown one is returned as written.
func ParseUnit(spelling string) (_ Unit, isKnown bool) {
	spelling = strings.TrimSpace(spelling)
	if parts := bracketed.FindStringSubmatch(spelling); parts != nil && parts[1] == "" {
		spelling = parts[2]
	}
	switch spelling { // these differ from another unit by case or punctuation alone
	case "m/s", "M/S", "m/sec":
		return "m/s", true
	case "mA", "uS", "µS", "μS", "ms²", "ms^2":
		return Unit(spelling), true
	}
	plain := strings.ToLower(norm.NFKC.String(strings.ReplaceAll(spelling, "º", "°")))
	if unit, ok := unitsBySpelling[unitPunctuation.Replace(plain)]; ok {
		return unit, true
	}
	return Unit(Shorten(spelling)), false
}

// Factor gives what a value must be multiplied by to be in another unit.
func (u Unit) Factor(to Unit) (float64, bool) {
	if u == to {
		return 1, true
	}
	from, target := units[u], units[to]
	if from.quantity == other || from.quantity != target.quantity {
		return 0, false
	}
	return from.size / target.size, true
}

// InSeconds gives the length of a unit of time, and false for any other unit.
func (u Unit) InSeconds() (float64, bool) { return u.Factor(Seconds) }
