package braintumour

import (
	"fmt"
	"io"
	"math"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/volume"
)

const (
	examplePatients          = 8
	oedemaLabel, coreLabel   = 2, 4
	phantomSide, phantomDeep = 32, 5
)

// phantom simulates a head in two sequences: one shows the whole tumour, and the other its core.
func phantom(patient int) (*volume.Image, *volume.Mask) {
	grid := volume.NewGrid(phantomSide, phantomSide, phantomDeep).WithSpacing([3]float64{6, 6, 15})
	image, mask, random := volume.New(grid, 2), volume.NewMask(grid), learn.Random(1, patient)
	centre, radiusMM := volume.Vector{60*random.Float64() - 30, 80*random.Float64() - 40, 0}, 26+8*random.Float64()
	gain := 100 + 400*random.Float64()
	for i := range mask.Labels {
		x, y, z := grid.Voxel(i)
		at := volume.Vector{6 * float64(x-phantomSide/2), 6 * float64(y-phantomSide/2), 15 * float64(z-phantomDeep/2)}
		var tissue [2]float64
		switch depth, distance := math.Hypot(at[0]/72, at[1]/88), at.Minus(centre).Length(); {
		case distance < 0.65*radiusMM:
			tissue, mask.Labels[i] = [2]float64{1.6, 2}, coreLabel
		case distance < radiusMM:
			tissue, mask.Labels[i] = [2]float64{1.8, 0.9}, oedemaLabel
		case depth < 1:
			tissue = [2]float64{1, 1}
		}
		for k, v := range tissue {
			image.Channels[k][i] = float32(math.Round(gain * math.Abs(v+0.05*random.NormFloat64())))
		}
	}
	return image, mask
}

func writing(content []byte, err error) func(io.Writer) error {
	return func(w io.Writer) error {
		if err == nil {
			_, err = w.Write(content)
		}
		return err
	}
}

func trainingExample(e *analysis.Example) {
	table := []byte("patient,image,mask\n")
	for patient := range examplePatients {
		image, mask := phantom(patient)
		imageName, maskName := fmt.Sprintf("simulated-%d.nii.gz", patient), fmt.Sprintf("simulated-%d-mask.nii.gz", patient)
		e.File("", imageName, writing(imagefile.EncodeImage(imageName, image)))
		e.File("", maskName, writing(imagefile.EncodeMask(maskName, mask)))
		table = fmt.Appendf(table, "simulated-%d,%s,%s\n", patient, imageName, maskName)
	}
	e.Index(table)
	e.Set("size", "24")
	e.Set("steps", "150")
	e.Set("batch", "2")
	e.Set("learning-rate", "0.01")
	e.Set("hold-out", "25")
}

func example(e *analysis.Example) {
	image, _ := phantom(examplePatients)
	e.File("image", "simulated-head.nii.gz", writing(imagefile.EncodeImage(imagefile.NIfTI, image)))
	e.Model("model", Training)
}
