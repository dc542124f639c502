package eeg

import (
	"math"
	"math/rand/v2"
)

// Background simulates EEG in µV with no rhythm in it: noise whose power falls with frequency.
func Background(samples int, rateHz, rmsUV float64, random *rand.Rand) []float64 {
	const cornerHz = 3
	memory := math.Exp(-2 * math.Pi * cornerHz / rateHz)
	x, last := make([]float64, samples), rmsUV*random.NormFloat64()
	for i := range x {
		last = memory*last + rmsUV*math.Sqrt(1-memory*memory)*random.NormFloat64()
		x[i] = last
	}
	return x
}

// AddRhythm adds a sine, whose power is half its amplitude squared.
func AddRhythm(x []float64, rateHz, frequencyHz, amplitudeUV float64) {
	for i := range x {
		x[i] += amplitudeUV * math.Sin(2*math.Pi*frequencyHz*float64(i)/rateHz)
	}
}

// AddWave adds a bell with its top at a time, and a standard deviation of widthS.
func AddWave(x []float64, rateHz, atS, widthS, amplitudeUV float64) {
	for i := max(int((atS-4*widthS)*rateHz), 0); i < min(int((atS+4*widthS)*rateHz)+1, len(x)); i++ {
		z := (float64(i)/rateHz - atS) / widthS
		x[i] += amplitudeUV * math.Exp(-z*z/2)
	}
}

// Times returns the time of each of so many samples, from 0 s.
func Times(samples int, rateHz float64) []float64 {
	timesS := make([]float64, samples)
	for i := range timesS {
		timesS[i] = float64(i) / rateHz
	}
	return timesS
}
