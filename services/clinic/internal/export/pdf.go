package export

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"codeberg.org/go-pdf/fpdf"
	"golang.org/x/image/font/gofont/gobold"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/sfnt"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/gait"
)

// Lengths are in millimetres, on A4.
const (
	margin, textWidth, lineHeight = 18.0, 174.0, 6.0
	labelWidth                    = 48.0
	traceSpan                     = 8 * time.Second
)

type sheet struct {
	*fpdf.Fpdf
	font *sfnt.Font
}

// canShow reports whether the font, which has Latin, Greek and Cyrillic, has every letter.
func (s sheet) canShow(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool {
		glyph, err := s.font.GlyphIndex(nil, r)
		return glyph == 0 || err != nil
	})
}

func (s sheet) heading(text string, size float64) {
	s.Ln(4)
	s.SetFont("go", "B", size)
	s.CellFormat(textWidth, 8, text, "", 1, "L", false, 0, "")
	s.SetFont("go", "", 10)
}

func (s sheet) fact(label, value string) {
	if value == "" {
		return
	}
	if !s.canShow(value) {
		value = "(in a script that this PDF cannot show; print the HTML report for it)"
	}
	s.CellFormat(labelWidth, lineHeight, label, "", 0, "L", false, 0, "")
	s.MultiCell(textWidth-labelWidth, lineHeight, value, "", "L", false)
}

func (s sheet) row(cells ...string) {
	s.CellFormat(labelWidth, lineHeight, cells[0], "B", 0, "L", false, 0, "")
	for _, cell := range cells[1:] {
		s.CellFormat((textWidth-labelWidth)/float64(len(cells)-1), lineHeight, cell, "B", 0, "R", false, 0, "")
	}
	s.Ln(-1)
}

func writePDF(w io.Writer, x Walk) error {
	font, err := sfnt.Parse(goregular.TTF)
	if err != nil {
		return err
	}
	s := sheet{fpdf.New("P", "mm", "A4", ""), font}
	s.AddUTF8FontFromBytes("go", "", goregular.TTF)
	s.AddUTF8FontFromBytes("go", "B", gobold.TTF)
	s.SetMargins(margin, margin-4, margin)
	s.SetDrawColor(200, 205, 212)
	s.SetFooterFunc(func() {
		s.SetY(-14)
		s.SetFont("go", "", 8)
		s.CellFormat(textWidth, lineHeight, "ambula is not a certified medical device. Session "+x.Session.GetSessionId(), "", 0, "L", false, 0, "")
	})
	s.AddPage()
	title := "Therapy session"
	if x.Session.GetSimulated() {
		title += " (simulated: measured on nobody)"
	}
	s.heading(title, 17)
	s.fact("Patient", x.Patient.GetName())
	s.fact("Pseudonym", x.Patient.GetPseudonym())
	s.fact("Born", x.Patient.GetBirthDate())
	s.fact("Record number", x.Patient.GetRecordNumber())
	s.fact("When", fmt.Sprintf("%s, for %.0f s", x.when(), x.Session.GetSummary().GetDurationS()))
	s.fact("Mode", x.modes())
	s.fact("Stimulator", fmt.Sprintf("%s, %d pulses", x.device(), x.Session.GetSummary().GetPulses()))
	s.fact("End", x.Session.GetEndReason())
	for _, warning := range x.Session.GetWarnings() {
		s.fact("Warning", warning)
	}

	s.heading(fmt.Sprintf("Gait of the %v leg", x.Side), 12)
	for _, m := range x.measures() {
		s.fact(m.label, analysis.Show(math.Round(*m.value*100)/100)+" "+m.unit)
	}
	p := x.Session.GetPrescription()
	s.heading(fmt.Sprintf("Prescription %d, at %g Hz, with the currents at the end", x.Session.GetPrescriptionVersion(), p.GetFrequencyHz()), 12)
	s.row("Channel", "Motor (mA)", "Working (mA)", "Pain (mA)", "Width (µs)")
	for _, c := range p.GetChannels() {
		if !c.GetDisabled() {
			s.row(fmt.Sprintf("%d %s", c.GetNumber(), inWords(c.GetMuscle())), analysis.Show(c.GetMotorThresholdMa()), analysis.Show(c.GetCurrentMa()),
				analysis.Show(c.GetPainThresholdMa()), analysis.Show(c.GetPulseWidthUs()))
		}
	}
	s.trace(x)
	return s.Output(w)
}

// trace draws the middle of the walk: the leg's signal, and under it each channel's pulses.
func (s sheet) trace(x Walk) {
	frames := gait.OfSide(x.Recording.Frames, x.Side)
	if len(frames) == 0 {
		return
	}
	from := max(frames[len(frames)/2].Time-traceSpan/2, frames[0].Time).Truncate(time.Second)
	isOutside := func(at time.Duration) bool { return at < from || at > from+traceSpan }
	xOf := func(at time.Duration) float64 {
		return margin + labelWidth + (textWidth-labelWidth)*float64(at-from)/float64(traceSpan)
	}
	label, value := "Foot rotation (°/s)", func(f gait.Frame) float64 { return f.GyroDPS }
	if !slices.ContainsFunc(frames, func(f gait.Frame) bool { return gait.Measured(f.GyroDPS) }) {
		label, value = "Heel pressure", func(f gait.Frame) float64 { return f.Heel }
	}
	frames = slices.DeleteFunc(frames, func(f gait.Frame) bool { return isOutside(f.Time) || !gait.Measured(value(f)) })
	if len(frames) < 2 {
		return
	}
	const height = 26.0
	channels := x.Session.GetPrescription().GetChannels()
	if s.GetY()+height+lineHeight*float64(len(channels)+3) > 277 {
		s.AddPage()
	}
	s.heading("The middle of the walk", 12)
	byValue := func(a, b gait.Frame) int { return cmp.Compare(value(a), value(b)) }
	low, high, top := value(slices.MinFunc(frames, byValue)), value(slices.MaxFunc(frames, byValue)), s.GetY()
	s.MultiCell(labelWidth, lineHeight, fmt.Sprintf("%s\n%.0f to %.0f", label, low, high), "", "L", false)
	yOf := func(f gait.Frame) float64 { return top + height*(high-value(f))/cmp.Or(high-low, 1) }
	s.SetDrawColor(0, 0, 0)
	for i, f := range frames[1:] {
		s.Line(xOf(frames[i].Time), yOf(frames[i]), xOf(f.Time), yOf(f))
	}
	s.SetY(top + height + 2)
	s.SetDrawColor(0, 114, 178)
	for _, c := range channels {
		for _, pulse := range x.Recording.Pulses {
			if pulse.Channel == int(c.GetNumber()) && !isOutside(pulse.Time) {
				s.Line(xOf(pulse.Time), s.GetY()+1, xOf(pulse.Time), s.GetY()+lineHeight-1)
			}
		}
		s.CellFormat(labelWidth, lineHeight, "Pulses, "+inWords(c.GetMuscle()), "", 1, "L", false, 0, "")
	}
	s.Text(margin+1, s.GetY()+4, "Time (s)")
	for at := from; !isOutside(at); at += time.Second {
		s.Text(xOf(at)-1.5, s.GetY()+4, analysis.Show(at.Seconds()))
	}
}
