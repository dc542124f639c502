package slices

import (
	"bytes"
	"encoding/json"
	"image"
	"image/color"
	"image/png"
	"os"
	"path/filepath"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/format/nifti"
	"github.com/ambula-rehab/ambula/internal/volume"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, o *analysis.Outcome) (g geometry, pictures []image.Image) {
	t.Helper()
	must(t, json.Unmarshal(o.File("slices.json"), &g))
	for _, name := range g.Files {
		picture, err := png.Decode(bytes.NewReader(o.File(name)))
		must(t, err)
		pictures = append(pictures, picture)
	}
	return g, pictures
}

// numbered writes a scan in which each voxel's value is its place among the samples.
func numbered(t *testing.T, grid volume.Grid) string {
	t.Helper()
	m := volume.New(grid, 1)
	for i := range m.Channels[0] {
		m.Channels[0][i] = float32(i)
	}
	var content bytes.Buffer
	must(t, nifti.WriteImage(&content, m))
	path := filepath.Join(t.TempDir(), "numbered.nii.gz")
	must(t, os.WriteFile(path, content.Bytes(), 0o600))
	return path
}

func oriented(toWorld volume.Matrix) volume.Grid {
	grid := volume.NewGrid(5, 6, 7)
	grid.ToWorld, grid.IsOriented = toWorld, true
	return grid
}

func TestContract(t *testing.T) {
	outcome := analysistest.Contract(t, Analysis)
	analysistest.Near(t, outcome, "slices", 12, 0)
	g, pictures := read(t, outcome)
	if g.Across.Towards != "left" || g.Down.Towards != "back" {
		t.Errorf("the slices do not stand as radiologists view them: %+v", g)
	}
	// The ball is at the patient's right and front, so at the picture's left and top.
	if centre, rim := pictures[6].At(95-64, 71-42), pictures[6].At(95-76, 71-42); centre != (color.RGBA{255, 255, 255, 255}) || rim != outlines[0] {
		t.Errorf("the ball's centre is %v, and its rim %v", centre, rim)
	}
}

func TestEveryPixelLeadsBackToItsVoxel(t *testing.T) {
	for _, grid := range []volume.Grid{volume.NewGrid(5, 6, 7), oriented(volume.Matrix{{1}, {0, 1}, {0, 0, 1}}), oriented(volume.Matrix{{0, 0, -1}, {1}, {0, -1}})} {
		path := numbered(t, grid)
		for _, axis := range []string{"x", "y", "z"} {
			g, pictures := read(t, analysistest.Run(t, Analysis, path, "--axis="+axis, "--level=127.5", "--width=255"))
			for i := range grid.Len() {
				x, y, z := grid.Voxel(i)
				voxel := [3]int{x, y, z}
				pixel := func(e edge) int {
					if e.IsFlipped {
						return g.Size[e.Axis] - 1 - voxel[e.Axis]
					}
					return voxel[e.Axis]
				}
				if shade, _, _, _ := pictures[voxel[g.Axis]].At(pixel(g.Across), pixel(g.Down)).RGBA(); int(shade>>8) != i {
					t.Fatalf("%q along %s: the pixel of voxel %v shows sample %d, want %d", grid.Orientation(), axis, voxel, shade>>8, i)
				}
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	scan := numbered(t, oriented(volume.Matrix{{1}, {0, 1}, {0, 0, 1}}))
	flat := numbered(t, volume.NewGrid(5, 6, 1))
	analysistest.Refusal(t, Analysis, []string{scan, "--mask=" + flat}, "5×6×7")
	analysistest.Refusal(t, Analysis, []string{scan, "--mask=" + numbered(t, oriented(volume.Matrix{{-1}, {0, 1}, {0, 0, 1}}))}, "lies elsewhere")
	analysistest.Refusal(t, Analysis, []string{flat, "--axis=x"}, "one slice")
	analysistest.Refusal(t, Analysis, []string{numbered(t, volume.NewGrid(1, 1, maxSlices+1))}, "the most is")
}
