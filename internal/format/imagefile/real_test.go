package imagefile_test

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/realdata"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// expected is what pydicom, nibabel, teem or ITK read from a file.
type expected struct {
	Dims           []int
	SpacingMM      []float64 `json:"spacing_mm"`
	Min, Max, Mean float64
	Lossy          bool
}

func readReal(t *testing.T, name string) *volume.Image {
	t.Helper()
	m, err := imagefile.ReadAsStored(realdata.Path(t, "formats", "images", name), 0)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestRealFiles(t *testing.T) {
	content, err := os.ReadFile(realdata.Path(t, "formats", "images", "expected.json"))
	if err != nil {
		t.Fatal(err)
	}
	var all map[string]expected
	if err := json.Unmarshal(content, &all); err != nil {
		t.Fatal(err)
	}
	// The table has these before their palette, their sign or resampling. Other tests take them.
	apart := []string{"dicom/OBXXXX1A_rle.dcm", "dicom/JLSL_16_15_1_1F.dcm", "dicom-series/ct_tilt_uneven", "dicom-series/ct_tiny_gap"}
	for name, want := range all {
		if slices.Contains(apart, name) || testing.Short() && want.Dims[0] > 256 {
			continue
		}
		t.Run(name, func(t *testing.T) {
			m := readReal(t, name)
			for axis := range min(3, len(want.Dims), len(want.SpacingMM)) {
				if step := want.SpacingMM[axis]; m.Size[axis] != want.Dims[axis] || step != 0 && math.Abs(m.SpacingMM[axis]/step-1) > 1e-4 {
					t.Errorf("got %v at %v mm, want %v at %v", m.Size, m.SpacingMM, want.Dims, want.SpacingMM)
				}
			}
			got, tolerance := m.Summarise(), 1e-6*max(-want.Min, want.Max)
			if want.Lossy {
				tolerance = 1
			}
			if max(math.Abs(got.Min-want.Min), math.Abs(got.Max-want.Max), 10*math.Abs(got.Mean-want.Mean)) > tolerance {
				t.Errorf("got %+v, want %+v", got, want)
			}
		})
	}
}

// The values are those of pydicom 3's own tests. DCMTK too finds -16384 to 16383 in this file.
func TestSignedJPEGLSOfFifteenBits(t *testing.T) {
	m := readReal(t, "dicom/JLSL_16_15_1_1F.dcm")
	for i, want := range []float32{-2073, -2629, -1167, 5566, 11808, 15604} {
		if got := m.At(58, 59+i, 0); got != want {
			t.Errorf("row %d is %v, want %v", 59+i, got, want)
		}
	}
}

func TestRealPalette(t *testing.T) {
	// The mean is that of pydicom's apply_color_lut, cut to 8 bits.
	if m := readReal(t, "dicom/OBXXXX1A_rle.dcm"); !m.IsColour || math.Abs(m.Summarise().Mean-12.4433) > 1e-4 {
		t.Error(m.Shape(), m.Summarise())
	}
}

func TestRealGapsAndTiltAreNamed(t *testing.T) {
	for name, wants := range map[string][]string{"ct_tilt_uneven": {"from 1.081 to 6.999 mm", "tilted by 18.5°"}, "ct_tiny_gap": {"from 1.25 to 202.5 mm"}} {
		warnings := strings.Join(readReal(t, "dicom-series/"+name).Warnings, "\n")
		for _, want := range wants {
			if !strings.Contains(warnings, want) {
				t.Errorf("%s: %q lacks %q", name, warnings, want)
			}
		}
	}
}
