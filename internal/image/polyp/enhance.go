package polyp

import (
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/image/picture"
)

// denoised shrinks the details of two levels of Haar wavelet packets, each band
// by its own threshold: BayesShrink, by Chang, Yu and Vetterli.
func denoised(samples []float32, width int) []float32 {
	const block = 4
	result, across, down := slices.Clone(samples), width/block, len(samples)/width/block
	if across*down == 0 {
		return result
	}
	band := func(b int) (places []int) {
		for i := range across * down {
			places = append(places, (i/across*block+b/block)*width+i%across*block+b%block)
		}
		return places
	}
	// These packets are the Hadamard transform of each block, which is its own inverse.
	transform := func() {
		for b := range 2 * block {
			stride, first := 1, b*block
			if b >= block {
				stride, first = width, b-block
			}
			for _, i := range band(first) {
				p, q, r, s := result[i], result[i+stride], result[i+2*stride], result[i+3*stride]
				result[i], result[i+stride], result[i+2*stride], result[i+3*stride] = (p+q+r+s)/2, (p-q+r-s)/2, (p+q-r-s)/2, (p-q-r+s)/2
			}
		}
	}
	transform()
	var finest []float64
	for _, i := range band(block + 1) {
		finest = append(finest, math.Abs(float64(result[i])))
	}
	slices.Sort(finest)
	noise := math.Pow(finest[len(finest)/2]/0.6745, 2)
	for b := 1; b < block*block; b++ {
		places, power := band(b), 0.0
		for _, i := range places {
			power += float64(result[i]*result[i]) / float64(len(places))
		}
		threshold := float32(noise / math.Sqrt(max(power-noise, 1e-12)))
		for _, i := range places {
			result[i] -= min(max(result[i], -threshold), threshold)
		}
	}
	transform()
	return result
}

// equalised is Zuiderveld's contrast-limited adaptive histogram equalisation, to values from 0 to 1.
func equalised(samples []float32, width int) []float32 {
	const tiles, bins, clip = 8, 256, 0.01
	height := len(samples) / width
	low, high := picture.Extremes(samples)
	bin := func(v float32) int { return int((v - low) / max(high-low, 1e-6) * (bins - 1)) }
	maps := make([][bins]float64, tiles*tiles)
	for i, v := range samples {
		maps[i/width*tiles/height*tiles+i%width*tiles/width][bin(v)]++
	}
	for t := range maps {
		var count, excess, sum float64
		for _, n := range maps[t] {
			count += n
		}
		for _, n := range maps[t] {
			excess += max(n-clip*count, 0)
		}
		for b, n := range maps[t] {
			sum += min(n, clip*count) + excess/bins
			maps[t][b] = sum / max(count, 1)
		}
	}
	between := func(at, size int) (before int, part float64) {
		tile := min(max((float64(at)+0.5)*tiles/float64(size)-0.5, 0), tiles-1)
		before = min(int(tile), tiles-2)
		return before, tile - float64(before)
	}
	result := make([]float32, len(samples))
	for i, v := range samples {
		column, right := between(i%width, width)
		row, down := between(i/width, height)
		t, b := row*tiles+column, bin(v)
		result[i] = float32((1-down)*((1-right)*maps[t][b]+right*maps[t+1][b]) + down*((1-right)*maps[t+tiles][b]+right*maps[t+tiles+1][b]))
	}
	return result
}
