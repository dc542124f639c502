// Package simulated makes the benchmarks' inputs. Each is the same in every run.
package simulated

import (
	"fmt"
	"math"

	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/phantom"
)

// Channels returns drifting noise with a rhythm in it, some tens in size.
func Channels(count, samples int) [][]float64 {
	channels := learn.Matrix(count, samples)
	for i, channel := range channels {
		random, drift := learn.Random(1, i), 0.0
		for t := range channel {
			drift = 0.95*drift + 5*random.NormFloat64()
			channel[t] = drift + 20*math.Sin(0.25*float64(t)+float64(i))
		}
	}
	return channels
}

// Recording is Channels in microvolts.
func Recording(count, seconds, rateHz int) *signal.Recording {
	rec := &signal.Recording{}
	for i, values := range Channels(count, seconds*rateHz) {
		rec.Channels = append(rec.Channels, signal.NewChannel(fmt.Sprint("EEG ", i+1), "uV", float64(rateHz), values))
	}
	return rec
}

// CT returns the abdominal phantom with so many voxels.
func CT(x, y, z int) *volume.Image { return phantom.Venous(Regridded(phantom.Grid(), [3]int{x, y, z})) }

// Regridded returns a grid of another size that covers the same space.
func Regridded(grid volume.Grid, size [3]int) volume.Grid {
	for a, n := range size {
		share, step := float64(grid.Size[a])/float64(n), grid.ToWorld.Column(a)
		grid.Size[a], grid.SpacingMM[a] = n, grid.SpacingMM[a]*share
		grid.ToWorld.SetColumn(a, step.Times(share))
		grid.ToWorld.SetColumn(3, grid.ToWorld.Column(3).Plus(step.Times((share-1)/2)))
	}
	return grid
}

// Vessels returns a square mask of winding lines that cover about a tenth of it.
func Vessels(side int) *volume.Mask {
	m, random := volume.NewMask(volume.NewGrid(side, side, 1)), learn.Random(1, 0)
	for range side / 12 {
		x, y, heading, width := random.Float64()*float64(side), random.Float64()*float64(side), 7*random.Float64(), 1+random.IntN(5)
		for range side / 2 {
			x, y, heading = x+math.Cos(heading), y+math.Sin(heading), heading+0.05*random.NormFloat64()
			for k := range width * width {
				if column, row := int(x)+k%width, int(y)+k/width; m.Contains(column, row, 0) {
					m.Labels[m.Index(column, row, 0)] = 1
				}
			}
		}
	}
	return m
}
