package leukocytes

import (
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn"
)

const exampleCells, exampleSide = 12, 96

// simulated is a round cell among red cells. Radii are in pixels.
type simulated struct {
	seed                   int
	radius, nucleus, grain float64
}

// simulate makes a lymphocyte or a blast, which is larger, with less cytoplasm and finer chromatin.
func simulate(seed int, isBlast bool) simulated {
	size := 0.95 + 0.1*learn.Random(1, seed).Float64()
	if isBlast {
		return simulated{seed: seed, radius: 25 * size, nucleus: 22 * size, grain: 0.05}
	}
	return simulated{seed: seed, radius: 19 * size, nucleus: 13 * size, grain: 0.15}
}

func (s simulated) picture() *image.RGBA {
	random, picture := learn.Random(2, s.seed), image.NewRGBA(image.Rect(0, 0, exampleSide, exampleSide))
	var redCells [6][2]float64
	for k := range redCells {
		angle, far := 2*math.Pi*random.Float64(), 34+14*random.Float64()
		redCells[k] = [2]float64{far * math.Cos(angle), far * math.Sin(angle)}
	}
	phase := 6 * random.Float64()
	for i := range exampleSide * exampleSide {
		x, y := float64(i%exampleSide-exampleSide/2), float64(i/exampleSide-exampleSide/2)
		colour, light := [3]float64{205, 200, 180}, 1+0.01*random.NormFloat64()
		for _, centre := range redCells {
			if math.Hypot(x-centre[0], y-centre[1]) < 11 {
				colour = [3]float64{195, 160, 140}
			}
		}
		if math.Hypot(x-1, y) < s.nucleus {
			colour, light = [3]float64{105, 45, 140}, light+s.grain*math.Sin(x*0.8+phase)*math.Sin(y*0.7)
		} else if math.Hypot(x, y) < s.radius {
			colour = [3]float64{135, 135, 180}
		}
		picture.SetRGBA(i%exampleSide, i/exampleSide, color.RGBA{uint8(light * colour[red]), uint8(light * colour[green]), uint8(light * colour[blue]), 255})
	}
	return picture
}

func (s simulated) write(w io.Writer) error {
	return (&png.Encoder{CompressionLevel: png.NoCompression}).Encode(w, s.picture())
}

func trainingExample(e *analysis.Example) {
	list := []byte("person,class,file\n")
	for i := range exampleCells {
		name := fmt.Sprintf("simulated-%02d", i+1)
		e.File("", name+".png", simulate(i, i%2 == 1).write)
		list = fmt.Appendf(list, "%s,%s,%[1]s.png\n", name, []string{"lymphocyte", "lymphoblast"}[i%2])
	}
	e.Index(list)
	e.Set("folds", "3")
	e.Set("repeats", "2")
}

func measuringExample(e *analysis.Example) {
	e.File("picture", "simulated-lymphoblast.png", simulate(exampleCells, true).write)
	e.Model("model", Training)
}
