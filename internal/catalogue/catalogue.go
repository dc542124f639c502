// Package catalogue lists every analysis.
package catalogue

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/image/abdomen"
	"github.com/ambula-rehab/ambula/internal/image/braintumour"
	"github.com/ambula-rehab/ambula/internal/image/compare"
	"github.com/ambula-rehab/ambula/internal/image/fractal"
	"github.com/ambula-rehab/ambula/internal/image/headct"
	"github.com/ambula-rehab/ambula/internal/image/lacunarity"
	"github.com/ambula-rehab/ambula/internal/image/leukocytes"
	"github.com/ambula-rehab/ambula/internal/image/organ"
	"github.com/ambula-rehab/ambula/internal/image/polyp"
	imageslices "github.com/ambula-rehab/ambula/internal/image/slices"
	"github.com/ambula-rehab/ambula/internal/score/activity"
	"github.com/ambula-rehab/ambula/internal/score/coding"
	"github.com/ambula-rehab/ambula/internal/score/cyclogram"
	"github.com/ambula-rehab/ambula/internal/score/eegattention"
	"github.com/ambula-rehab/ambula/internal/score/eegbands"
	"github.com/ambula-rehab/ambula/internal/score/eegclass"
	"github.com/ambula-rehab/ambula/internal/score/emgfeedback"
	"github.com/ambula-rehab/ambula/internal/score/emgmap"
	"github.com/ambula-rehab/ambula/internal/score/evoked"
	"github.com/ambula-rehab/ambula/internal/score/fnirs"
	"github.com/ambula-rehab/ambula/internal/score/gait"
	"github.com/ambula-rehab/ambula/internal/score/gaitclass"
	"github.com/ambula-rehab/ambula/internal/score/hrv"
	"github.com/ambula-rehab/ambula/internal/score/pendulum"
	"github.com/ambula-rehab/ambula/internal/score/presence"
	"github.com/ambula-rehab/ambula/internal/score/ranging"
	"github.com/ambula-rehab/ambula/internal/score/spectrum"
	"github.com/ambula-rehab/ambula/internal/score/synergies"
	"github.com/ambula-rehab/ambula/internal/score/tracking"
	"github.com/ambula-rehab/ambula/internal/score/virtualgait"
)

var all = []*analysis.Descriptor{
	// Movement and muscles.
	cyclogram.Analysis,
	emgmap.Analysis,
	gait.Analysis,
	gaitclass.Analysis, gaitclass.Training,
	pendulum.Analysis,
	synergies.Analysis,
	tracking.Analysis,
	virtualgait.Analysis,

	// Brain, heart and daily activity.
	activity.Analysis, activity.Training,
	eegattention.Analysis,
	eegbands.Analysis,
	eegclass.Analysis, eegclass.Training,
	fnirs.Analysis,
	hrv.Analysis,
	presence.Analysis, presence.Training,
	ranging.Analysis,
	spectrum.Analysis,

	// What the live protocols record.
	coding.Analysis,
	emgfeedback.Analysis,
	evoked.Analysis,

	// Images.
	abdomen.Analysis,
	braintumour.Analysis, braintumour.Training,
	compare.Analysis,
	fractal.Analysis,
	headct.Analysis, headct.Training,
	imageslices.Analysis,
	lacunarity.Analysis,
	leukocytes.Analysis, leukocytes.Training,
	organ.Analysis,
	polyp.Analysis,
}

// Of returns the analyses of a family, by name.
func Of(family analysis.Family) []*analysis.Descriptor {
	some := slices.DeleteFunc(slices.Clone(all), func(d *analysis.Descriptor) bool { return d.Family != family })
	slices.SortFunc(some, func(a, b *analysis.Descriptor) int { return strings.Compare(a.Name, b.Name) })
	return some
}

// Find returns one analysis.
func Find(family analysis.Family, name string) (*analysis.Descriptor, error) {
	var names []string
	for _, d := range Of(family) {
		if d.Name == name {
			return d, nil
		}
		names = append(names, d.Name)
	}
	return nil, fmt.Errorf("`ambula %s` has no analysis %.40q; it has %s", family, name, strings.Join(names, ", "))
}
