package walkreport

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/plot"
)

// missing stands for a number that cannot be had.
const missing = "–"

var phaseLooks = [gait.PhaseCount]struct {
	name, initials string
	colour         plot.Colour
}{
	gait.HeelContact:   {"Heel contact", "HC", plot.SkyBlue},
	gait.MidStance:     {"Mid-stance", "MS", plot.Green},
	gait.PushOff:       {"Push-off", "PO", plot.Yellow},
	gait.InitialSwing:  {"Initial swing", "IS", plot.Orange},
	gait.TerminalSwing: {"Terminal swing", "TS", plot.Purple},
}

// title marks a simulated walk, since a figure may be seen without its page.
func (v view) title(text string) string {
	if v.Origin == gait.Simulated {
		return text + " (simulated walk)"
	}
	return text
}

// pulseTitle is the title of a figure that shows pulses.
func (v view) pulseTitle(text string) string {
	if v.Emulated && len(v.Pulses) > 0 {
		return v.title(text) + " · no current flowed"
	}
	return v.title(text)
}

// ofLeg names the leg only where there are two to tell apart.
func (v view) ofLeg(l leg, text string) string {
	if len(v.legs) > 1 {
		return withSide(text, l.side)
	}
	return text
}

func withSide(text string, side gait.Side) string {
	if side == gait.Unstated {
		return text
	}
	return text + ", " + side.String() + " leg"
}

func (v view) muscleName(l leg, m muscle) string {
	name := fmt.Sprintf("Channel %d", m.Number)
	if words := strings.ReplaceAll(string(m.Muscle), "_", " "); words != "" {
		initial, size := utf8.DecodeRuneInString(words)
		name = string(unicode.ToUpper(initial)) + words[size:]
	}
	if len(v.legs) > 1 || m.Side != l.side {
		return withSide(name, m.Side)
	}
	return name
}

func number(value float64, decimals int) string {
	if !gait.Measured(value) {
		return missing
	}
	return strconv.FormatFloat(value, 'f', decimals, 64)
}

// shortNumber gives a decimal only where there is one.
func shortNumber(value float64) string { return strings.TrimSuffix(number(value, 1), ".0") }

// count groups thousands with a space, which no country reads as a decimal mark.
func count(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s\u202f%03d", count(n/1000), n%1000)
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return count(n) + " " + noun
}

func durationText(seconds float64) string {
	if whole := int(math.Round(seconds)); whole >= 120 {
		return fmt.Sprintf("%d min %d s", whole/60, whole%60)
	}
	return shortNumber(seconds) + " s"
}

func spanText(span plot.Range) string {
	return shortNumber(span.Min) + " to " + shortNumber(span.Max) + " s"
}
