package spectrum

import (
	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/score/eeg"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// IsCleanBesideHum is eeg.IsClean for a segment whose spectrum is wanted. Mains
// hum keeps to its own bins, so it does not count towards the limit.
func IsCleanBesideHum(s signal.Series, from, length int, limitUV float64) bool {
	if segment := s.Values[from : from+length]; eeg.IsClean(segment, limitUV) || !eeg.IsClean(segment, 0) {
		return eeg.IsClean(segment, limitUV)
	}
	// The notches settle within this margin.
	margin := int(0.3 * s.RateHz)
	start := max(0, from-margin)
	quiet := dsp.MainsNotches(s.RateHz).ZeroPhase(s.Values[start:min(from+length+margin, len(s.Values))])
	return eeg.IsClean(quiet[from-start:][:length], limitUV)
}
