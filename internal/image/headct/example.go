package headct

import (
	"fmt"
	"image"
	"image/png"
	"io"
	"math"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn"
)

const exampleSlices = 8

// phantom is a head whose skull is 1.6 wide and 2 long, around the origin, with x to the picture's right.
type phantom struct {
	// folds shape its grey matter.
	folds                       [2]float64
	ventricleY                  float64
	bleedX, bleedY, bleedRadius float64
}

func simulate(seed int, hasBleed bool) phantom {
	random := learn.Random(1, seed)
	p := phantom{folds: [2]float64{14 + 4*float64(seed), 42 - 4*float64(seed)}, ventricleY: 0.3*float64(seed%3) - 0.3}
	if hasBleed {
		p.bleedX, p.bleedY, p.bleedRadius = math.Copysign(0.38, random.Float64()-0.5), 0.6*random.Float64()-0.3, 0.14+0.06*random.Float64()
	}
	return p
}

func (p phantom) hounsfield(x, y float64) float64 {
	switch r := math.Hypot(x/0.8, y); {
	case r > 1:
		return -1000
	case r > 0.92:
		return 1000
	case math.Hypot(x-p.bleedX, y-p.bleedY) < p.bleedRadius:
		return 70
	case math.Hypot((math.Abs(x)-0.08)/0.04, (y-p.ventricleY)/0.15) < 1:
		return 8
	}
	return 33 + 7*math.Sin(p.folds[0]*x)*math.Sin(p.folds[1]*y)
}

// picture shows the head through the usual window, turned by an angle.
func (p phantom) picture(width, height int, tilt float64) *image.Gray {
	picture, radius := image.NewGray(image.Rect(0, 0, width, height)), 0.46*float64(height)
	sin, cos := math.Sincos(tilt)
	for i := range picture.Pix {
		x, y := (float64(i%width-width/2)+0.5)/radius, (float64(i/width-height/2)+0.5)/radius
		picture.Pix[i] = uint8(min(max(p.hounsfield(x*cos-y*sin, x*sin+y*cos)/90, 0), 1) * 255)
	}
	return picture
}

func (p phantom) write(w io.Writer) error {
	return (&png.Encoder{CompressionLevel: png.NoCompression}).Encode(w, p.picture(minSide, minSide, 0))
}

func trainingExample(e *analysis.Example) {
	list := []byte("person,class,file\n")
	for i := range exampleSlices {
		name := fmt.Sprintf("simulated-%02d", i+1)
		e.File("", name+".png", simulate(i, i%2 == 1).write)
		list = fmt.Appendf(list, "%s,%s,%[1]s.png\n", name, []string{"normal", "haemorrhage"}[i%2])
	}
	e.Index(list)
	e.Set("folds", "4")
	e.Set("repeats", "2")
}

func measuringExample(e *analysis.Example) {
	e.File("scan", "simulated-left-haemorrhage.png", phantom{folds: [2]float64{20, 25}, bleedX: 0.38, bleedRadius: 0.17}.write)
	e.Model("model", Training)
	e.Set("view", radiological)
}
