package fractal

import (
	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/image/picture"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// exampleShares are those of a square's brightness that its quarters get.
var exampleShares = [4]float32{0.31, 0.26, 0.23, 0.20}

func example(e *analysis.Example) {
	e.File("picture", "simulated-cascade.png", picture.PNG(cascade(exampleShares)))
}

// cascade shares brightness among the quarters of a square, then among theirs, down
// to the pixel. Its spectrum is known exactly. The first share must be the greatest.
func cascade(shares [4]float32) *volume.Image {
	const depth = 8
	m := volume.New(volume.NewGrid(1<<depth, 1<<depth, 1), 1)
	m.White = 255
	for i := range m.Channels[0] {
		x, y, _ := m.Voxel(i)
		value := m.White
		for bit := range depth {
			value *= shares[x>>bit&1+2*(y>>bit&1)] / shares[0]
		}
		m.Channels[0][i] = value
	}
	return m
}
