package dsp

import "math"

var mainsHz = []float64{50, 60}

// MainsNotches takes out hum at 50 and 60 Hz, as far as the rate holds them.
func MainsNotches(rateHz float64) (notches Filter) {
	const quality = 10 // wide enough for a clock that is a little off
	for _, hz := range mainsHz {
		if notch, err := Notch(hz, quality, rateHz); err == nil {
			notches = append(notches, notch...)
		}
	}
	return notches
}

// HumAfter continues the mains hum with which x ends, for so many samples. It
// takes the last 100 ms, which hold whole cycles of both 50 and 60 Hz, and gives
// zeros if those are not all there.
func HumAfter(x []float64, rateHz float64, count int) []float64 {
	hum, length := make([]float64, count), int(math.Round(0.1*rateHz))
	if length > len(x) {
		return hum
	}
	last := Centre(x[len(x)-length:])
	for _, hz := range mainsHz {
		step := 2 * math.Pi * hz / rateHz
		var ofSine, ofCosine float64
		for i, value := range last {
			sine, cosine := math.Sincos(step * float64(i-length))
			ofSine, ofCosine = ofSine+value*sine, ofCosine+value*cosine
		}
		for i := 0; i < count && hz < rateHz/2 && present(ofSine); i++ {
			sine, cosine := math.Sincos(step * float64(i))
			hum[i] += 2 * (ofSine*sine + ofCosine*cosine) / float64(length)
		}
	}
	return hum
}
