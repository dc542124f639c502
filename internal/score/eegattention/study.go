package eegattention

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ambula-rehab/ambula/internal/stats"
)

// index picks one measure from a window.
type index func(window) float64

func attention(w window) float64 { return w.attention }
func memory(w window) float64    { return w.memory }
func asymmetry(w window) float64 { return w.asymmetry }

// valuesOf leaves out the windows that were rejected.
func valuesOf(windows []window, of index) (values []float64) {
	for _, w := range windows {
		if v := of(w); !math.IsNaN(v) {
			values = append(values, v)
		}
	}
	return values
}

type study struct {
	recordings []*recording
	conditions []string
	// cells has the clean windows of each condition, for each person.
	cells  [][][]window
	people int
}

// group sorts the windows. Files are people if events name conditions, and otherwise one person's conditions.
func (s *study) group() error {
	hasBlocks := slices.ContainsFunc(s.recordings, func(r *recording) bool { return len(r.inBlocks) > 0 })
	if s.people = 1; hasBlocks {
		s.people = len(s.recordings)
	}
	for i, r := range s.recordings {
		if !hasBlocks {
			r.inBlocks = slices.Clone(r.course)
		}
		for k := range r.inBlocks {
			w := &r.inBlocks[k]
			if !hasBlocks {
				w.condition = r.name
			}
			if math.IsNaN(w.memory) {
				continue
			}
			at := slices.IndexFunc(s.conditions, func(name string) bool { return strings.EqualFold(name, w.condition) })
			if at < 0 {
				if at = len(s.conditions); at == maxConditions {
					return fmt.Errorf("there are more than %d conditions; name fewer with --events", maxConditions)
				}
				s.conditions, s.cells = append(s.conditions, w.condition), append(s.cells, make([][]window, s.people))
			}
			s.cells[at][i%s.people] = append(s.cells[at][i%s.people], *w)
		}
	}
	return nil
}

// means has a condition's mean for each person, and NaN for one who lacks it.
func (s *study) means(condition int, of index) []float64 {
	means := make([]float64, s.people)
	for person, windows := range s.cells[condition] {
		means[person] = stats.Mean(valuesOf(windows, of))
	}
	return means
}

// units are what is compared: one person's windows, or several people's means.
func (s *study) units(condition int, of index) []float64 {
	if s.people == 1 {
		return valuesOf(s.cells[condition][0], of)
	}
	return stats.Present(s.means(condition, of))
}

// differ is the p of the conditions having one mean, and NaN if there is too little to tell.
func (s *study) differ(of index) float64 {
	groups := make([][]float64, len(s.conditions))
	if s.people > 1 {
		for c := range groups {
			groups[c] = s.means(c, of)
		}
		return repeatedMeasures(groups)
	}
	for c := range groups {
		groups[c] = s.units(c, of)
	}
	anova, err := stats.OneWayANOVA(groups...)
	if err != nil {
		return math.NaN()
	}
	return anova.P
}

// repeatedMeasures tests conditions, a row each, over the people who have them all.
func repeatedMeasures(rows [][]float64) float64 {
	centred := make([][]float64, len(rows))
	for person := range rows[0] {
		mean := 0.0
		for _, row := range rows {
			mean += row[person] / float64(len(rows))
		}
		for c, row := range rows {
			if !math.IsNaN(mean) {
				centred[c] = append(centred[c], row[person]-mean)
			}
		}
	}
	anova, err := stats.OneWayANOVA(centred...)
	if err != nil || math.IsNaN(anova.F) {
		return math.NaN()
	}
	// Taking off each person's mean used up degrees of freedom.
	freedom := float64(anova.DFBetween * (len(centred[0]) - 1))
	return distuv.F{D1: float64(anova.DFBetween), D2: freedom}.Survival(anova.F * freedom / float64(anova.DFWithin))
}
