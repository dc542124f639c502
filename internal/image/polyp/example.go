package polyp

import (
	"math"
	"math/rand/v2"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/image/picture"
	"github.com/ambula-rehab/ambula/internal/volume"
)

func example(e *analysis.Example) {
	m, _ := simulate(1)
	e.File("frame", "simulated-colonoscopy.png", picture.PNG(m))
	e.Set("point", "205,140")
}

// simulate draws a folded wall with a dark lumen and an oval polyp with a glint, in
// an octagonal view of 320×240 pixels times a scale. It returns the polyp's mask too.
func simulate(scale float64) (*volume.Image, *volume.Mask) {
	m := volume.New(volume.NewGrid(int(320*scale), int(240*scale), 1), 3)
	m.IsColour, m.White = true, 255
	truth, noise := volume.NewMask(m.Grid), rand.New(rand.NewPCG(1, 1))
	bell := func(x float64) float64 { return math.Exp(-x * x) }
	for i := range truth.Labels {
		x, y := float64(i%m.Size[0])/scale, float64(i/m.Size[0])/scale
		if across, down := math.Abs(x-160), math.Abs(y-120); across > 140 || down > 114 || across+down > 215 {
			continue
		}
		depth := math.Hypot(x-100, y-85)
		colour, light := [3]float64{235, 150, 110}, (1-0.9*bell(depth/60))*(0.8+0.08*math.Sin(depth/7))
		r := math.Hypot((x-210+0.3*(y-148))/42, (y-148)/32)
		if r < 1 {
			truth.Labels[i], colour, light = 1, [3]float64{240, 135, 115}, 0.75+0.2*math.Sqrt(1-r*r)
		}
		light *= 1 - 0.25*bell((r-1)/0.07)
		glint := 200 * bell(math.Hypot(x-220, y-138)/3)
		for c, v := range colour {
			m.Channels[c][i] = float32(min(v*light+glint+3*noise.NormFloat64(), 255))
		}
	}
	return m, truth
}
