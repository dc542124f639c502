package eeg

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/dsp"
)

// Band is the frequencies from LowHz up to, but without, HighHz.
type Band struct {
	Name   string  `json:"name"`
	LowHz  float64 `json:"low_hz"`
	HighHz float64 `json:"high_hz"`
}

// Power sums the band's bins, as is usual for EEG.
func (b Band) Power(s dsp.Spectrum) float64 {
	return floats.Sum(s.Between(b.LowHz, b.HighHz).Density) * s.StepHz()
}
