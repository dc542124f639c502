package braintumour

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/format/index"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// entry is a row of the index: a slice or a volume, and its mask.
type entry struct {
	row       index.Row
	patient   string
	sequences []string
	mask      string
}

// cohort is an index, split by patient.
type cohort struct {
	path             string
	trained, heldOut []entry
}

func readCohort(job *analysis.Job, result *analysis.Result, heldOutPercent float64) (cohort, error) {
	c := cohort{path: job.File("index").Path}
	x, err := job.Index(job.File("index"), "patient|person", "image", "mask")
	if err != nil {
		return c, err
	}
	result.Warn(x.Warnings...)
	entries, err := readEntries(x)
	if err != nil {
		return c, err
	}
	isHeldOut := drawPatients(entries, heldOutPercent, job.Random(0))
	if slices.Contains(x.Columns(), "split") {
		if isHeldOut, err = statedSplit(entries); err != nil {
			return c, err
		}
	}
	for _, e := range entries {
		if isHeldOut[e.patient] {
			c.heldOut = append(c.heldOut, e)
		} else {
			c.trained = append(c.trained, e)
		}
	}
	if len(c.trained) == 0 {
		return c, fmt.Errorf("%s: no patient is left to train on; give some rows the split \"train\"", c.path)
	}
	return c, nil
}

func readEntries(x *index.Index) (entries []entry, err error) {
	columns := []string{"image"}
	for _, name := range x.Columns() {
		if number, isImage := strings.CutPrefix(name, "image"); isImage && number != "" && strings.Trim(number, "_0123456789") == "" {
			columns = append(columns, name)
		}
	}
	patientOf, spelling := map[string]string{}, map[string]string{}
	for _, row := range x.Rows {
		// "P1" and "p1" must not end on both sides of the split.
		key := strings.ToLower(row.Text("patient"))
		spelling[key] = cmp.Or(spelling[key], row.Text("patient"))
		e := entry{row: row, patient: spelling[key], sequences: make([]string, len(columns))}
		for i, column := range columns {
			if e.sequences[i], err = row.Path(column); err != nil {
				return nil, err
			}
		}
		if e.mask, err = row.Path("mask"); err != nil {
			return nil, err
		}
		if other, isListed := patientOf[e.sequences[0]]; isListed && other != e.patient {
			return nil, row.Errorf("this image is listed for another patient too; keep one of the rows")
		}
		patientOf[e.sequences[0]], entries = e.patient, append(entries, e)
	}
	return entries, nil
}

// drawPatients holds out at least one patient, unless none is asked for or none would be left.
func drawPatients(entries []entry, percent float64, random *rand.Rand) map[string]bool {
	all, isHeldOut := patients(entries), map[string]bool{}
	count := min(int(math.Ceil(percent*float64(len(all))/100)), len(all)-1)
	for i, drawn := range random.Perm(len(all)) {
		isHeldOut[all[drawn]] = i < count
	}
	return isHeldOut
}

func statedSplit(entries []entry) (map[string]bool, error) {
	isHeldOut := map[string]bool{}
	for _, e := range entries {
		word := strings.ToLower(e.row.Text("split"))
		isOut := slices.Contains([]string{"test", "testing", "val", "valid", "validation"}, word)
		if !isOut && word != "train" && word != "training" {
			return nil, e.row.Errorf("the split is %.20q; write train, validation or test", word)
		}
		if before, isKnown := isHeldOut[e.patient]; isKnown && before != isOut {
			return nil, e.row.Errorf("this patient is both trained on and held out; give all of a patient's rows one split")
		}
		isHeldOut[e.patient] = isOut
	}
	return isHeldOut, nil
}

func patients(entries []entry) []string {
	set := map[string]bool{}
	for _, e := range entries {
		set[e.patient] = true
	}
	return slices.Sorted(maps.Keys(set))
}

// describe is for the model's file, which travels: it gives counts, and no patient's name.
func (c cohort) describe() string {
	return fmt.Sprintf("by patient: %d trained on (%d images), %d held out (%d images)", len(patients(c.trained)), len(c.trained), len(patients(c.heldOut)), len(c.heldOut))
}

func (e entry) read() (*scan, *volume.Mask, error) {
	s, err := readScan(e.sequences)
	if err != nil {
		return nil, nil, e.row.Errorf("%w", err)
	}
	mask, err := readMask(e.mask, s)
	if err != nil {
		return nil, nil, e.row.Errorf("%w", err)
	}
	return s, mask, nil
}

func readMask(path string, s *scan) (*volume.Mask, error) {
	mask, err := imagefile.ReadMask(path)
	if err != nil {
		return nil, err
	}
	if !fits(s.Grid, mask.Grid) {
		return nil, fmt.Errorf("%s: the mask (%s) does not lie on the image's grid (%s); resample it to the image", path, mask.Dimensions(), s.Dimensions())
	}
	// White is read as 1 where it stands alone, so it must be 1 beside greys too.
	if !slices.Contains(mask.Labels, 1) {
		for i, label := range mask.Labels {
			if label == math.MaxUint8 {
				mask.Labels[i] = 1
			}
		}
	}
	return mask, nil
}
