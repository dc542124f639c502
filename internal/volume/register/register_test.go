package register_test

import (
	"errors"
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/realdata"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/phantom"
	"github.com/ambula-rehab/ambula/internal/volume/register"
)

var window = volume.Window{Low: -548, High: 800}

func TestFindsAKnownMotionOfARealScan(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	moving, err := imagefile.Read(realdata.Path(t, "images/abdominal-ct/totalseg/ct_3mm.nii.gz"))
	if err != nil {
		t.Fatal(err)
	}
	centre := moving.ToWorld.Apply(volume.Vector{60, 50, 55})
	want := register.Motion{Centre: centre, Degrees: volume.Vector{3, -2, 6}, ShiftMM: volume.Vector{11, -7, 32}}
	fixed := volume.FromSamples(moving.Grid, want.Warp(moving, moving.Grid))
	fixed.FillMissing(-1000)
	for i, v := range fixed.Grey() {
		if v > 20 && v < 100 {
			fixed.Channels[0][i] = 3 * v
		}
	}
	got, err := register.Rigid(t.Context(), fixed, moving, window)
	if err != nil {
		t.Fatal(err)
	}
	for _, offset := range []volume.Vector{{100, 0, 0}, {0, 100, 0}, {0, 0, 100}} {
		miss := got.Apply(centre.Plus(offset)).Minus(want.Apply(centre.Plus(offset))).Length()
		t.Logf("%.2f mm", miss)
		if miss > 1 {
			t.Errorf("%.2f mm off at %v: %+v", miss, offset, got)
		}
	}
}

func TestScansWithUnrelatedOrigins(t *testing.T) {
	fixed, moving := phantom.Venous(phantom.Grid()), phantom.Native(phantom.Grid(), volume.Vector{3, 0, 8})
	moving.ToWorld[2][3] += 900
	got, err := register.Rigid(t.Context(), fixed, moving, window)
	if err != nil || got.ShiftMM.Minus(volume.Vector{3, 0, 908}).Length() > 1 {
		t.Errorf("got %+v, %v", got, err)
	}
	if _, err := register.Rigid(t.Context(), fixed, volume.New(fixed.Grid, 1), window); !errors.Is(err, register.ErrApart) {
		t.Errorf("an empty scan: %v", err)
	}
}
