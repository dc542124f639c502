package dicom

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/raster"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// scan returns slices at these heights, numbered in that order. Each holds ten times its height.
func scan(shear float64, changes fields, heightsMM ...float64) (files [][]byte) {
	for i, z := range heightsMM {
		f := fields{
			imagePosition: fmt.Sprintf(`1\%g\%g`, shear*z, z), pixelData: words(int(10*z), i),
			instanceNumber: strconv.Itoa(i), instanceUID: fmt.Sprint("1.2.3.", i), sliceThickness: "7",
		}
		maps.Copy(f, changes)
		files = append(files, ct(f))
	}
	return files
}

// folderOf names the files against their order, and lays them out as a disc does.
func folderOf(t *testing.T, files ...[]byte) string {
	t.Helper()
	folder := t.TempDir()
	if err := os.MkdirAll(filepath.Join(folder, "a", "b"), 0o700); err != nil {
		t.Fatal(err)
	}
	for i, content := range append(files, []byte("a note"), nil, ct(fields{pixelData: "", seriesUID: ""})) {
		if err := os.WriteFile(filepath.Join(folder, "a", "b", strconv.Itoa(99-i)), content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func TestStacks(t *testing.T) {
	other := fields{seriesUID: "4.5", modality: "MR"}
	for _, tc := range []struct {
		name    string
		files   [][]byte
		want    []float32
		step    volume.Vector
		warning string
	}{
		{"shuffled", scan(0, nil, 4, 0, 2), []float32{0, 20, 40}, volume.Vector{0, 0, 2}, ""},
		{"rounded", scan(0, nil, 0, 2.1, 4), []float32{0, 21, 40}, volume.Vector{0, 0, 2}, ""},
		{"one", scan(0, nil, 0), []float32{0}, volume.Vector{0, 0, 7}, ""},
		{"one is missing", scan(0, nil, 0, 2, 6, 8), []float32{0, 20, 40, 60, 80}, volume.Vector{0, 0, 2}, "from 2 to 4 mm"},
		{"uneven", scan(0, nil, 0, 2, 4, 7, 10), []float32{0, 20, 40, 60, 80, 100}, volume.Vector{0, 0, 2}, "resampled"},
		{"tilted", scan(0.5, nil, 0, 2, 4), []float32{0, 20, 40}, volume.Vector{0, -1, 2}, "tilted by 26.6°"},
		{"copied", slices.Repeat(scan(0, nil, 0, 2), 2), []float32{0, 20}, volume.Vector{0, 0, 2}, "2 files are copies"},
		{"scanned twice", scan(0, nil, 0, 2, 0, 2), []float32{0, 20, 0, 20}, volume.Vector{0, 0, 2}, "2 times"},
		{"partly twice", scan(0, nil, 0, 2, 2), []float32{0, 20}, volume.Vector{0, 0, 2}, "1 slices repeat"},
		{"no positions", scan(0, fields{imagePosition: ""}, 4, 0), []float32{40, 0}, volume.Vector{0, 0, 7}, "no positions"},
		{"two series", append(scan(0, other, 9), scan(0, nil, 0, 2)...), []float32{0, 20}, volume.Vector{0, 0, 2}, "(1: CT 2×1×2, 2: MR 2×1×1)"},
		{"a scout", append(scan(0, fields{imageOrientation: `0\1\0\0\0\-1`}, 9), scan(0, nil, 0, 2)...), []float32{0, 20}, volume.Vector{0, 0, 2}, "2 series"},
		{"the last is cut", append(scan(0, nil, 0, 2), ct(fields{pixelData: ""})), []float32{0, 20}, volume.Vector{0, 0, 2}, "end before their pixels"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			m, err := raster.Read(OpenFolder(folderOf(t, tc.files...), 0))
			if err != nil {
				t.Fatal(err)
			}
			var got []float32
			for pair := range slices.Chunk(slices.Concat(m.Channels...), 2) {
				got = append(got, float32(math.Round(float64(pair[0]))))
			}
			if !slices.Equal(got, tc.want) || m.ToWorld.Column(2) != tc.step || m.SpacingMM != [3]float64{0.25, 0.5, tc.step[2]} {
				t.Errorf("got %v, with step %v and spacing %v", got, m.ToWorld.Column(2), m.SpacingMM)
			}
			if warnings := strings.Join(m.Warnings, "\n"); !strings.Contains(warnings, tc.warning) || len(m.Warnings) != min(len(tc.warning), 1) {
				t.Errorf("warnings: %q", warnings)
			}
		})
	}
}

func TestALongSeriesIsWholeOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, missing := range []int{-1, 25} {
		var heightsMM []float64
		for z := range 50 {
			if z != missing {
				heightsMM = append(heightsMM, float64(z))
			}
		}
		folder := folderOf(t, scan(0, nil, heightsMM...)...)
		for _, cores := range []int{1, 5} {
			runtime.GOMAXPROCS(cores)
			source, err := OpenFolder(folder, 0)
			if err != nil {
				t.Fatal(err)
			}
			m, err := source.Load()
			if err != nil {
				t.Fatal(err)
			}
			for z := range 50 {
				if got := m.At(0, 0, z); math.Abs(float64(got)-float64(10*z)) > 1e-3 {
					t.Fatalf("without slice %d, on %d cores: slice %d holds %v", missing, cores, z, got)
				}
			}
		}
	}
}

func TestChoiceOfSeries(t *testing.T) {
	folder := folderOf(t, append(scan(0, fields{seriesUID: "4.5"}, 9), scan(0, nil, 0, 2)...)...)
	if m, err := raster.Read(OpenFolder(folder, 2)); err != nil || m.At(0, 0, 0) != 90 || m.Warnings != nil {
		t.Error(m, err)
	}
	if _, err := OpenFolder(folder, 3); err == nil || !strings.Contains(err.Error(), "choose among 1: CT") {
		t.Error(err)
	}
	if _, err := OpenFolder(t.TempDir(), 0); !errors.Is(err, ErrNoSeries) || IsFolder(t.TempDir()) || !IsFolder(folder) {
		t.Error(err)
	}
}

func TestADamagedSliceIsNamed(t *testing.T) {
	files := scan(0, nil, 0, 2, 4)
	files[1] = files[1][:len(files[1])-1]
	if _, err := raster.Read(OpenFolder(folderOf(t, files...), 0)); err == nil || !strings.Contains(err.Error(), "98: the file is cut short") {
		t.Error(err)
	}
}

func TestNoTextOfAHeaderComesOut(t *testing.T) {
	const name = "DOE^JANE"
	for group := range tag(0x60) {
		for element := range tag(0x10000) {
			if at := group<<16 | element; at.isKeptValue() || at.isKeptSequence() || at == patientName {
				m, err := raster.Read(Open(input.FromBytes(ct(fields{at: name}))))
				series, errSeries := raster.Read(OpenFolder(folderOf(t, append(scan(0, fields{at: name, seriesUID: name}, 0, 2), scan(0, nil, 0)...)...), 0))
				if out := fmt.Sprintf("%+v %v %+v %v", m, err, series, errSeries); strings.Contains(out, "DOE") || strings.Contains(out, "Doe") || strings.Contains(out, "1.2.3") {
					t.Errorf("%s: %s", at, out)
				}
			}
		}
	}
}
