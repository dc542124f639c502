package fnirs

import (
	"errors"
	"fmt"
	"math"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/nirx"
	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// Light that goes less than shortMM stays in the scalp.
const shortMM, usualDistanceMM = 15, 30

// A smaller distance was written in another unit.
const minDistanceMM, maxDistanceMM = 4, 100

// place is a pair's length and its midpoint. What is unknown is NaN.
type place struct{ distanceMM, xMM, yMM float64 }

// layout has the places by the keys of the pairs' names.
type layout map[string]place

// readLayout gives nil if the job has none.
func readLayout(job *analysis.Job) (places layout, err error) {
	if len(job.Files("layout")) == 0 {
		return nil, nil
	}
	err = table.ReadFile(job.File("layout").Path, func(t *table.Reader) error {
		places, err = layoutOf(t)
		return err
	})
	return places, err
}

func layoutOf(t *table.Reader) (layout, error) {
	names, distances := t.Find("name", "pair", "channel"), t.Find("distance", "separation")
	if len(names) != 1 || len(distances) != 1 {
		return nil, fmt.Errorf("its columns are %s; a layout needs one named name and one named distance_mm", table.List(t.Columns()))
	}
	places := layout{}
	for t.Next() {
		mm := [3]float64{math.NaN(), math.NaN(), math.NaN()}
		for i, found := range [][]table.Column{distances, t.Find("x", "mid_x"), t.Find("y", "mid_y")} {
			if len(found) == 0 {
				continue
			}
			value, err := t.Number(found[0])
			if err != nil {
				return nil, err
			}
			if factor, isLength := found[0].Unit.Factor(signal.Millimetres); isLength {
				value *= factor
			}
			mm[i] = value
		}
		name, _, _ := splitName(t.Text(names[0]))
		switch earlier, isRepeated := places[signal.KeyOf(name)]; {
		case !(mm[0] >= minDistanceMM && mm[0] <= maxDistanceMM):
			return nil, t.CellError(distances[0], fmt.Errorf("is not from %d to %d mm; write it in millimetres, or name the column distance_cm", minDistanceMM, maxDistanceMM))
		case isRepeated && earlier.distanceMM != mm[0]:
			return nil, t.CellError(distances[0], errors.New("is not what an earlier row gives for this pair; correct one of them"))
		case len(places) == signal.MaxChannels:
			return nil, signal.ErrTooManyChannels
		}
		places[signal.KeyOf(name)] = place{mm[0], mm[1], mm[2]}
	}
	if t.Err() == nil && len(places) == 0 {
		return nil, errors.New("there are no pairs; give a row to each")
	}
	return places, t.Err()
}

// locate gives each pair its place: from the user's layout, or else from a NIRx header, or else from --distance.
func (r *runner) locate(p *person, path, format string, places layout) (err error) {
	var stated map[string]float64
	if places == nil && format == "NIRx" {
		if stated, err = nirx.DistancesMM(path); err != nil {
			return err
		}
	}
	for _, pair := range p.pairs {
		listed, isListed := places[signal.KeyOf(pair.name)]
		pair.place = place{r.distanceMM, math.NaN(), math.NaN()}
		switch mm := stated[pair.name]; {
		case isListed:
			pair.place = listed
		case mm >= minDistanceMM && mm <= maxDistanceMM:
			pair.distanceMM = mm
		case r.distanceMM > 0:
		case places != nil:
			return fmt.Errorf("the layout lacks the pair %s; add its row, or give --distance for those that it lacks", signal.Shorten(pair.name))
		default:
			pair.distanceMM = usualDistanceMM
			p.warn("30 mm from source to detector is assumed, so any short pair is taken for a long one; give --layout or --distance")
		}
	}
	return nil
}
