package nirx

import (
	"errors"

	"github.com/ambula-rehab/ambula/internal/format/input"
)

// DistancesMM returns how far each source lies from its detector, by the pair's
// name, such as "S1_D2". It is empty if the header does not say. The path is a
// recording's folder or one of its files.
func DistancesMM(path string) (map[string]float64, error) {
	switch inside, err := HeaderIn(path); {
	case err == nil:
		path = inside
	case errors.Is(err, input.ErrFolder):
		return nil, err
	}
	h, _, err := files(path)
	distances := map[string]float64{}
	for _, p := range h.pairs {
		if p.distanceMM > 0 {
			distances[p.name] = p.distanceMM
		}
	}
	return distances, err
}
