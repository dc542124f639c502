package braintumour

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/format/model"
	"github.com/ambula-rehab/ambula/internal/volume"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// folder writes a test's files, and returns their paths.
type folder struct {
	*testing.T
	dir string
}

func (f folder) file(name string, content []byte) string {
	must(f.T, os.WriteFile(filepath.Join(f.dir, name), content, 0o600))
	return filepath.Join(f.dir, name)
}

func (f folder) image(name string, image *volume.Image) string {
	content, err := imagefile.EncodeImage(name, image)
	must(f.T, err)
	return f.file(name, content)
}

func (f folder) mask(name string, mask *volume.Mask) string {
	content, err := imagefile.EncodeMask(name, mask)
	must(f.T, err)
	return f.file(name, content)
}

func (f folder) found(o *analysis.Outcome, name string) *volume.Mask {
	mask, err := imagefile.ReadMask(f.file(name, o.File(name)))
	must(f.T, err)
	return mask
}

func TestContracts(t *testing.T) {
	trained := analysistest.Contract(t, Training)
	analysistest.Near(t, trained, "patients_held_out", 2, 0)
	for _, metric := range []string{"dice", "label_2_dice", "label_4_dice"} {
		analysistest.Near(t, trained, metric, 1, 0.25)
	}
	f := folder{t, t.TempDir()}
	o := analysistest.Contract(t, Analysis)
	image, truth := phantom(examplePatients)
	found := f.found(o, "mask.nii.gz")
	if c := compare(&scan{Image: image, axis: 2}, truth, found, []int{coreLabel}); c.whole.dice() < 0.85 || c.byLabel[coreLabel].dice() < 0.75 || !found.LinesUpWith(image.Grid) {
		t.Errorf("Dice is %.2f, and %.2f for the core", c.whole.dice(), c.byLabel[coreLabel].dice())
	}
	wantML := truth.VolumeML(oedemaLabel) + truth.VolumeML(coreLabel)
	analysistest.Near(t, o, "volume_ml", wantML, 0.15*wantML)

	modelFlag := "--model=" + f.file("model", trained.File(analysis.ModelFile))
	first, second := f.image("first.nii.gz", volume.FromSamples(image.Grid, image.Channels[0])), f.image("second.nii.gz", volume.FromSamples(image.Grid, image.Channels[1]))
	t.Run("sequences in files of their own", func(t *testing.T) {
		if !slices.Equal(f.found(analysistest.Run(t, Analysis, first, "--sequence="+second, modelFlag), "mask.nii.gz").Labels, found.Labels) {
			t.Error("the mask differs")
		}
	})
	t.Run("stored in another order and unit", func(t *testing.T) {
		analysistest.Near(t, analysistest.Run(t, Analysis, f.image("sagittal.nii.gz", restacked(image)), modelFlag), "voxels", o.Summary.Metrics["voxels"], 1)
	})
	t.Run("blank", func(t *testing.T) {
		analysistest.Near(t, analysistest.Run(t, Analysis, f.image("blank.nii.gz", volume.New(image.Grid, 2)), modelFlag), "voxels", 0, 0)
	})
	t.Run("refusals", func(t *testing.T) {
		analysistest.Refusal(t, Analysis, []string{first, modelFlag}, "first.nii.gz", "takes 2 sequences", "--sequence")
		small := f.image("small.nii.gz", volume.New(volume.NewGrid(8, 8, 3), 1))
		analysistest.Refusal(t, Analysis, []string{first, "--sequence=" + small, modelFlag}, "small.nii.gz", "grid")
		analysistest.Refusal(t, Analysis, []string{small, modelFlag}, "small.nii.gz", "16×16")
		m, err := model.Parse(trained.File(analysis.ModelFile))
		must(t, err)
		m.Weights = m.Weights[:len(m.Weights)-4]
		var short bytes.Buffer
		must(t, m.Write(&short))
		analysistest.Refusal(t, Analysis, []string{first, "--model=" + f.file("short", short.Bytes())}, "short", "damaged", "ambula train")
	})
}

// restacked stores the same head with its axes in another order, one reversed, and in another unit.
func restacked(image *volume.Image) *volume.Image {
	old := image.ToWorld
	grid := volume.NewGrid(image.Size[1], image.Size[2], image.Size[0]).WithSpacing([3]float64{image.SpacingMM[1], image.SpacingMM[2], image.SpacingMM[0]})
	grid.ToWorld, grid.IsOriented = volume.MatrixOf(old.Column(1).Times(-1), old.Column(2), old.Column(0), old.Column(3)), true
	turned := volume.New(grid, len(image.Channels))
	for k, values := range turned.Channels {
		for i := range values {
			y, z, x := grid.Voxel(i)
			values[i] = image.Channels[k][image.Index(x, image.Size[1]-1-y, z)]/8 - 100
		}
	}
	return turned
}

func TestAnInterruptedTrainingEndsInTheSameModel(t *testing.T) {
	request, err := Training.WriteExample(t.Context(), t.TempDir())
	must(t, err)
	request.Settings, request.CheckpointDir = []analysis.Setting{{Name: "size", Value: "24"}, {Name: "steps", Value: "6"}, {Name: "batch", Value: "2"}}, t.TempDir()
	whole, err := Training.Run(t.Context(), request)
	must(t, err)
	for _, isDamaged := range []bool{false, true} {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		request.Progress = func(_ float64, stage string) {
			if strings.HasPrefix(stage, "step 4 ") {
				cancel()
			}
		}
		if _, err := Training.Run(ctx, request); !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
		steps, wantSteps := 0, 2
		if isDamaged {
			kept, _ := filepath.Glob(filepath.Join(request.CheckpointDir, "*"))
			must(t, os.Truncate(kept[0], 1000))
			wantSteps = 6
		}
		request.Progress = func(_ float64, stage string) {
			if strings.HasPrefix(stage, "step ") {
				steps++
			}
		}
		resumed, err := Training.Run(t.Context(), request)
		must(t, err)
		if steps != wantSteps || !bytes.Equal(resumed.File(analysis.ModelFile), whole.File(analysis.ModelFile)) {
			t.Errorf("damaged %v: took %d steps, want %d and the same model", isDamaged, steps, wantSteps)
		}
	}
}

func TestIndexes(t *testing.T) {
	f := folder{t, t.TempDir()}
	for n, name := range []string{"a", "b", "c"} {
		image, mask := phantom(n)
		f.image(name+".nii.gz", volume.FromSamples(image.Grid, image.Channels[0]))
		f.image(name+"2.nii.gz", image)
		f.mask(name+"m.nii.gz", mask)
		f.mask("clear.nii.gz", volume.NewMask(mask.Grid))
	}
	f.mask("small.nii.gz", volume.NewMask(volume.NewGrid(20, 20, 2)))
	args := func(header, rows string, more ...string) []string {
		text := strings.NewReplacer("#", ".nii.gz", " ", "\n").Replace(header + " " + rows + " ")
		return append([]string{f.file("index.csv", []byte(text)), "--size=24", "--steps=1", "--batch=1"}, more...)
	}
	const plain, split = "patient,image,mask", "patient,image,mask,split"
	for _, c := range []struct{ header, rows, want string }{
		{split, "p,a#,am#,train P,b#,bm#,test", "both trained on and held out"},
		{split, "p,a#,am#,tarin", "write train, validation or test"},
		{split, "p,a#,am#,test", "no patient is left"},
		{plain, "p,a#,am# q,a#,am#", "another patient"},
		{plain, "p,a#,small#", "small.nii.gz"},
		{plain, "p,a#,clear#", "0 labels"},
		{plain, "p,a#,am# q,b2#,bm#", "sequences"},
		{plain, "p,a#,absent#", "absent.nii.gz"},
	} {
		analysistest.Refusal(t, Training, args(c.header, c.rows), "index.csv", c.want)
	}

	o := analysistest.Run(t, Training, args("patient,image,image_2,mask,split", "p,a#,a2#,am#,Train p,b#,b2#,bm#,train unseen,c#,c2#,cm#,val", "--method=paper")...)
	analysistest.Near(t, o, "slices_trained", 2*phantomDeep, 0)
	if content := o.File(analysis.ModelFile); !bytes.Contains(content, []byte(`"sequences":3`)) || bytes.Contains(content, []byte("unseen")) || !bytes.Contains(o.File("patients.csv"), []byte("unseen")) {
		t.Error("want three sequences, and the held-out patient in the table but not in the model")
	}
	if _, isScored := analysistest.Run(t, Training, args(plain, "p,a#,am# q,b#,bm#", "--hold-out=0")...).Summary.Metrics["dice"]; isScored {
		t.Error("Dice is given with no patient held out")
	}
}

func TestColourPicturesTrainBesideGreyOnes(t *testing.T) {
	f, grid := folder{t, t.TempDir()}, volume.NewGrid(phantomSide, phantomSide, 1)
	table, middle := "patient,image,mask\n", phantomDeep/2*grid.Len()
	for n := range 3 {
		image, mask := phantom(n)
		picture := volume.FromSamples(grid, image.Channels[0][middle:][:grid.Len()])
		if n > 0 {
			picture.Channels, picture.IsColour = append(picture.Channels, picture.Channels[0], image.Channels[1][middle:][:grid.Len()]), true
		}
		table += fmt.Sprintf("%d,%s,%s\n", n, f.image(fmt.Sprint(n, ".png"), picture), f.mask(fmt.Sprint(n, "m.png"), &volume.Mask{Grid: grid, Labels: mask.Labels[middle:][:grid.Len()]}))
	}
	trained := analysistest.Run(t, Training, f.file("index.csv", []byte(table)), "--size=24", "--steps=2")
	for name, isWarned := range map[string]bool{"0.png": true, "1.png": false} {
		o := analysistest.Run(t, Analysis, filepath.Join(f.dir, name), "--model="+f.file("model", trained.File(analysis.ModelFile)))
		if f.found(o, "mask.png").Size != grid.Size || strings.Contains(fmt.Sprint(o.Summary.Warnings), "all three") != isWarned {
			t.Errorf("%s: %v", name, o.Summary.Warnings)
		}
	}
}

func TestWhiteIsOneLabelWithOrWithoutGrey(t *testing.T) {
	f, grid := folder{t, t.TempDir()}, volume.NewGrid(2, 2, 1)
	for _, labels := range [][]uint8{{255, 0, 0, 0}, {255, 128, 0, 0}} {
		mask, err := readMask(f.mask("mask.png", &volume.Mask{Grid: grid, Labels: labels}), &scan{Image: volume.New(grid, 1)})
		must(t, err)
		if mask.Labels[0] != 1 || mask.Labels[1] != labels[1] {
			t.Errorf("%v is read as %v", labels, mask.Labels)
		}
	}
}

// With its labels in place of probabilities, a cutout must paint the mask that it was cut from.
func TestACutoutPaintsBackWhereItCameFrom(t *testing.T) {
	image, truth := phantom(1)
	s, g := &scan{Image: image, axis: 2}, &segmenter{layout: layout{Side: 96, Labels: []int{0, oedemaLabel, coreLabel}}}
	s.head, _ = findHead(s)
	if want := margin * 2 * 88 / 6; math.Abs(s.head.extent[1]-want) > 1.5 {
		t.Errorf("the head spans %.1f pixels, want %.1f", s.head.extent[1], want)
	}
	painted := volume.NewMask(s.Grid)
	for at := range s.slices() {
		probabilities := make([]float32, g.Side*g.Side*3)
		for i, label := range s.cut(at, g.Side, truth).labels {
			probabilities[3*i+slices.Index(g.Labels, int(label))] = 1
		}
		g.paint(painted, s.plane(at), s.head, probabilities, defaultThreshold)
	}
	if !slices.Equal(painted.Labels, truth.Labels) {
		t.Error("the mask moved")
	}
}

func FuzzDecodeSegmenter(f *testing.F) {
	f.Add([]byte(`{"side":24,"width":16,"sequences":1,"labels":[0,1]}` + "\nweights"))
	f.Add([]byte(`{"side":-8,"labels":[0,300]}`))
	f.Fuzz(func(t *testing.T, content []byte) {
		if g, err := decodeSegmenter(content); err == nil && len(content) < 4*g.net.Size() {
			t.Error("a model without its weights was taken")
		}
	})
}
