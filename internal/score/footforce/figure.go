package footforce

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/plot"
)

// The axes of a cycle's forces.
var (
	CycleAxis = plot.Axis{Label: "Share of the stride, from the left foot's landing", Unit: "%", Range: plot.Range{Max: 100}}
	ForceAxis = plot.Axis{Label: "Force", Unit: "body weights", FromZero: true}
)

// Series returns a foot's force along CycleAxis.
func (c *Cycle) Series(f Foot, name string, colour plot.Colour) plot.Series {
	s := plot.Series{Name: name, Colour: colour, X: floats.Span(make([]float64, 201), 0, 100)}
	for _, percent := range s.X {
		s.Y = append(s.Y, c.At(f, percent/100*c.Duration()))
	}
	return s
}

// Title heads a foot's panel.
func (f Foot) Title() string { return [...]string{"Left foot", "Right foot"}[f] }
