package lacunarity

import (
	"math"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/image/picture"
	"github.com/ambula-rehab/ambula/internal/volume"
)

func example(e *analysis.Example) {
	e.File("mask", "simulated-vessels.png", picture.PNG(vessels()))
}

// vessels draws four trees that grow from an optic disc, and thin at each fork.
func vessels() *volume.Image {
	m := volume.New(volume.NewGrid(560, 480, 1), 1)
	m.White = 255
	var grow func(x, y, heading, bend, radius float64)
	grow = func(x, y, heading, bend, radius float64) {
		for range int(22 * radius) {
			x, y, heading = x+math.Cos(heading), y+math.Sin(heading), heading+bend
			for row := int(y - radius); row <= int(y+radius)+1; row++ {
				for column := int(x - radius); column <= int(x+radius)+1; column++ {
					if m.Contains(column, row, 0) && math.Hypot(float64(column)-x, float64(row)-y) <= radius {
						m.Channels[0][m.Index(column, row, 0)] = m.White
					}
				}
			}
		}
		if radius > 1.1 {
			grow(x, y, heading+20*bend, bend, 0.76*radius)
			grow(x, y, heading-110*bend, -bend, 0.62*radius)
		}
	}
	for _, up := range []float64{-1, 1} {
		grow(300, 240, up*2, up*0.007, 4.2)
		grow(300, 240, up*0.9, -up*0.007, 2.8)
	}
	return m
}
