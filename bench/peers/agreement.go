package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// agreement measures how far apart two results of one length are. 0 is not at all.
type agreement struct {
	unit string
	of   func(ours, theirs []float64) float64
}

var (
	byNorm = agreement{"of the norm", func(ours, theirs []float64) float64 {
		return floats.Distance(ours, theirs, 2) / floats.Norm(theirs, 2)
	}}
	byValue = agreement{"of a value", func(ours, theirs []float64) (worst float64) {
		for i, v := range theirs {
			worst = max(worst, math.Abs(ours[i]/v-1))
		}
		return worst
	}}
	byLabel = agreement{"of the labels", func(ours, theirs []float64) (share float64) {
		for i, v := range theirs {
			if ours[i] != v {
				share += 1 / float64(len(theirs))
			}
		}
		return share
	}}
	byOverlap = agreement{"in Dice", func(ours, theirs []float64) float64 {
		return 1 - 2*floats.Dot(ours, theirs)/(floats.Sum(ours)+floats.Sum(theirs))
	}}
)

// byDirection compares vectors that come in any order, size and sign.
func byDirection(length int) agreement {
	return agreement{"in cosine", func(ours, theirs []float64) (worst float64) {
		for a := range slices.Chunk(theirs, length) {
			var nearest float64
			for b := range slices.Chunk(ours, length) {
				nearest = max(nearest, math.Abs(floats.Dot(a, b))/floats.Norm(a, 2)/floats.Norm(b, 2))
			}
			worst = max(worst, 1-nearest)
		}
		return worst
	}}
}
