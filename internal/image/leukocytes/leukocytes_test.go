package leukocytes

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/png"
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
	"github.com/ambula-rehab/ambula/internal/realdata"
)

func write(tb testing.TB, dir, name string, content []byte) string {
	tb.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, content, 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

func save(tb testing.TB, dir, name string, picture image.Image) string {
	tb.Helper()
	var content bytes.Buffer
	if err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&content, picture); err != nil {
		tb.Fatal(err)
	}
	return write(tb, dir, name, content.Bytes())
}

func TestContract(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	if got := analysistest.Contract(t, Analysis).Summary.Findings[0].Text; got != "lymphoblast" {
		t.Errorf("the example is taken for a %s", got)
	}
}

func TestTrainingContract(t *testing.T) {
	trained := analysistest.Contract(t, Training)
	analysistest.Near(t, trained, "accuracy_percent", 100, 0)
	analysistest.Near(t, trained, "groups", exampleCells, 0)

	dir, content := t.TempDir(), trained.File(analysis.ModelFile)
	giant, whole := save(t, dir, "giant.png", simulated{radius: 40, nucleus: 10}.picture()), "--model="+write(t, dir, "whole.model", content)
	if all := strings.Join(analysistest.Run(t, Analysis, giant, whole).Summary.Warnings, "\n"); !strings.Contains(all, "do not trust") || !strings.Contains(all, "simulated") {
		t.Errorf("warnings: %s", all)
	}
	analysistest.Refusal(t, Analysis, []string{giant, whole, "--method=paper"}, "whole.model", "--method stain")
	for _, damage := range [][2]string{{`"columns":[`, `"columns":[99,`}, {`"method":"stain"`, `"method":"paper"`}, {`"classes":2`, `"classes":3`}} {
		parsed, err := model.Parse(content)
		if err != nil {
			t.Fatal(err)
		}
		parsed.Weights = bytes.Replace(parsed.Weights, []byte(damage[0]), []byte(damage[1]), 1)
		var damaged bytes.Buffer
		if err := parsed.Write(&damaged); err != nil {
			t.Fatal(err)
		}
		analysistest.Refusal(t, Analysis, []string{giant, "--model=" + write(t, dir, "bad.model", damaged.Bytes())}, "bad.model", "ambula train leukocytes")
	}
}

func TestACellIsMeasuredWithoutAModel(t *testing.T) {
	dir, s := t.TempDir(), simulated{radius: 26, nucleus: 18, grain: 0.05}
	plain, crowded, dim := s.picture(), s.picture(), s.picture()
	for i := range exampleSide * exampleSide {
		x, y := i%exampleSide, i/exampleSide
		if math.Hypot(float64(x-97), float64(y-48)) < 24 {
			crowded.SetRGBA(x, y, color.RGBA{105, 45, 140, 255})
		}
		c := dim.RGBAAt(x, y)
		dim.SetRGBA(x, y, color.RGBA{c.R / 2, c.G / 2, c.B / 3, 255})
	}
	for name, picture := range map[string]image.Image{"plain": plain, "touched by another": crowded, "in dim yellow light": dim} {
		t.Run(name, func(t *testing.T) {
			outcome := analysistest.Run(t, Analysis, save(t, dir, "cell.png", picture), "--pixel-size=0.25")
			analysistest.Near(t, outcome, "cell_diameter_um", 13, 0.6)
			analysistest.Near(t, outcome, "nucleus_area_px", math.Pi*18*18, 120)
			mask, err := imagefile.ReadMask(write(t, dir, "mask.png", outcome.File("mask.png")))
			if err != nil || mask.At(48, 48, 0) != nucleusLabel || mask.At(26, 48, 0) != cytoplasmLabel || mask.At(90, 48, 0) != 0 {
				t.Errorf("the mask is amiss: %v", err)
			}
			if !strings.Contains(strings.Join(outcome.Summary.Warnings, ""), "ambula train leukocytes") {
				t.Errorf("warnings: %q", outcome.Summary.Warnings)
			}
		})
	}
	outcome := analysistest.Run(t, Analysis, save(t, dir, "cell.png", plain), "--method=paper")
	analysistest.Near(t, outcome, "cell_area_px", math.Pi*26*26, 120)
	if rows := bytes.Count(outcome.File("features.csv"), []byte("\n")) - 1; rows != paperFeatures {
		t.Errorf("%d features", rows)
	}
}

func TestRefusals(t *testing.T) {
	dir, violet := t.TempDir(), image.NewRGBA(image.Rect(0, 0, 64, 64))
	draw.Draw(violet, violet.Rect, image.NewUniform(color.RGBA{105, 45, 140, 255}), image.Point{}, draw.Src)
	for words, picture := range map[string]image.Image{
		"not in colour":     image.NewGray(violet.Rect),
		"crop it":           image.NewGray(image.Rect(0, 0, maxSide+1, minSide)),
		"no violet nucleus": simulated{}.picture(),
		"Giemsa":            violet,
	} {
		for _, method := range []string{"--method=stain", "--method=paper"} {
			analysistest.Refusal(t, Analysis, []string{save(t, dir, "bad.png", picture), method}, "bad.png", words)
		}
	}
}

func TestIndexes(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	dir, list := t.TempDir(), "Image;Lymphoblast\n"
	for i := range 10 {
		save(t, dir, fmt.Sprint(i, ".png"), simulate(i, i%2 == 1).picture())
		list += fmt.Sprintf("%d.png;%d\n", i, i%2)
	}
	again := simulate(2, false).picture()
	again.Pix[0]++
	save(t, dir, "again.png", again)
	save(t, dir, "empty.png", simulated{}.picture())
	var copied bytes.Buffer
	if err := simulate(0, false).write(&copied); err != nil {
		t.Fatal(err)
	}
	write(t, dir, "copy.png", copied.Bytes())
	args := func(content string, flags ...string) []string {
		return append(flags, write(t, dir, "index.csv", []byte(content)), "--repeats=2")
	}

	outcome := analysistest.Run(t, Training, args(list+"copy.png;no\nagain.png;0\nempty.png;0\n", "--classifier=network")...)
	for metric, want := range map[string]float64{"pictures": 11, "groups": 10, "duplicates": 1, "left_out": 1, "no_lymphoblast_recall_percent": 100} {
		analysistest.Near(t, outcome, metric, want, 0)
	}
	// Neither of two copies with different classes can be believed.
	analysistest.Near(t, analysistest.Run(t, Training, args(list+"copy.png;1\n", "--method=paper", "--classifier=knn")...), "pictures", 9, 0)

	analysistest.Refusal(t, Training, args(list+"again.png;l\n"), "index.csv", "spelling")
	analysistest.Refusal(t, Training, args(list+"again.png;\n"), "line 12", "empty")
	analysistest.Refusal(t, Training, args(list, "--folds=11"), "--folds")
	analysistest.Refusal(t, Training, args("file,colour\n0.png,red\n"), "no column class")
}

// A fifth of ALL-IDB2, to keep the test short, with its duplicate and a cell that
// was photographed twice. The page has the figures of all.
func TestLymphoblastsAgainstOtherCells(t *testing.T) {
	if testing.Short() {
		t.Skip("56 real pictures")
	}
	list := "file,lymphoblast\n"
	for i, path := range realdata.Glob(t, "images/leukocytes-all-idb2/images/*.png") {
		if i%5 == 0 || slices.Contains([]int{134, 245, 223, 257}, i+1) {
			list += fmt.Sprintf("%s,%c\n", path, path[len(path)-5])
		}
	}
	outcome := analysistest.Run(t, Training, write(t, t.TempDir(), "idb2.csv", []byte(list)), "--repeats=3")
	analysistest.Near(t, outcome, "pictures", 55, 0)
	analysistest.Near(t, outcome, "duplicates", 1, 0)
	analysistest.Near(t, outcome, "groups", 53, 0)
	analysistest.Near(t, outcome, "accuracy_percent", 92, 8)
}

func BenchmarkDescribe(b *testing.B) {
	picture, err := imagefile.Read(realdata.Path(b, "images/leukocytes-all-idb2/images/Im001_1.png"))
	if err != nil {
		b.Fatal(err)
	}
	for _, m := range []method{stain, paper} {
		b.Run(string(m), func(b *testing.B) {
			for b.Loop() {
				if _, err := (&training{method: m}).describe(picture); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
