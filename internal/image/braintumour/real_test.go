package braintumour

import (
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/realdata"
)

// A tiny training: docs/analyses/brain-tumour.md has the figures of the default one.
func TestLearnsRealGliomas(t *testing.T) {
	if testing.Short() {
		t.Skip("reads 439 slices")
	}
	o := analysistest.Run(t, Training, realdata.Path(t, "images", "brain-mri-lgg", "index.csv"), "--size=24", "--steps=200", "--batch=4")
	analysistest.Near(t, o, "patients_trained", 77, 0)
	analysistest.Near(t, o, "patients_held_out", 11, 0)
	if dice := o.Summary.Metrics["dice"]; dice < 0.4 {
		t.Errorf("Dice is %.2f", dice)
	}
}
