package batch

import (
	"encoding/json"
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// Number is a figure that may be lacking. NaN is null in JSON.
type Number float64

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(n)) || math.IsInf(float64(n), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// Estimate is a value with its 95% interval.
type Estimate struct {
	Value Number `json:"value"`
	Low   Number `json:"low"`
	High  Number `json:"high"`
}

func estimate(e stats.Estimate) Estimate {
	return Estimate{Number(e.Value), Number(e.Low), Number(e.High)}
}

// Spread describes a metric over the people of a group.
type Spread struct {
	Metric string   `json:"metric"`
	Group  string   `json:"group"`
	People int      `json:"people"`
	Mean   Estimate `json:"mean"`
	SD     Number   `json:"sd"`
	Median Number   `json:"median"`
	Lower  Number   `json:"lower_quartile"`
	Upper  Number   `json:"upper_quartile"`
}

// person is a name from the table, or else a file that stands for someone of its own.
type person struct{ name, file string }

// group holds the runs that succeeded, by person.
type group struct {
	name   string
	people []person
	runs   map[person][]Run
}

// groupsOf keeps the order in which groups and people first appear.
func groupsOf(runs []Run) []*group {
	var groups []*group
	for _, r := range runs {
		if r.Group == "" {
			continue
		}
		i := slices.IndexFunc(groups, func(g *group) bool { return g.name == r.Group })
		if i < 0 {
			i, groups = len(groups), append(groups, &group{name: r.Group})
		}
		groups[i].add(r)
	}
	return groups
}

func (g *group) add(r Run) {
	if r.Summary == nil {
		return
	}
	who := person{name: r.Person}
	if r.Person == "" {
		who.file = r.File
	}
	if g.runs == nil {
		g.runs = map[person][]Run{}
	}
	if !g.has(who) {
		g.people = append(g.people, who)
	}
	g.runs[who] = append(g.runs[who], r)
}

func (g *group) has(who person) bool { return len(g.runs[who]) > 0 }

// split parts the group's people into those who are in the other too, and the rest.
func (g *group) split(other *group) (shared, own []person) {
	for _, who := range g.people {
		if other.has(who) {
			shared = append(shared, who)
		} else {
			own = append(own, who)
		}
	}
	return shared, own
}

// values gives each person the mean of their files, and NaN if none has the metric.
func (g *group) values(metric string, people []person) []float64 {
	values := make([]float64, len(people))
	for i, who := range people {
		var own []float64
		for _, r := range g.runs[who] {
			own = append(own, r.Value(metric))
		}
		values[i] = stats.Mean(own)
	}
	return values
}

// Value returns one of the run's metrics, which is NaN if it has no such.
func (r Run) Value(metric string) float64 {
	if r.Summary != nil {
		if value, has := r.Metrics[metric]; has {
			return value
		}
	}
	return math.NaN()
}

func spreads(groups []*group, metrics []analysis.Label) []Spread {
	all := []Spread{}
	for _, m := range metrics {
		for _, g := range groups {
			values := stats.Present(g.values(m.Name, g.people))
			all = append(all, Spread{
				Metric: m.Name, Group: g.name, People: len(values), Mean: estimate(stats.MeanInterval(values)), SD: Number(stats.SD(values)),
				Median: Number(stats.Median(values)), Lower: Number(stats.Quantile(values, 0.25)), Upper: Number(stats.Quantile(values, 0.75)),
			})
		}
	}
	return all
}
