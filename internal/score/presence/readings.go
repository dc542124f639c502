package presence

import (
	"fmt"
	"strings"

	"github.com/ambula-rehab/ambula/internal/score/activity/timeline"
)

// reading is a strength, a heart rate or a label, and which beacon or label it is of.
type reading struct {
	timeS float64
	value float32
	of    int32
}

// names numbers the spellings of a column, without regard to letter case.
type names struct {
	list    []string
	numbers map[string]int32
}

func (n *names) number(name string) (_ int32, isWithinLimit bool) {
	if number, isKnown := n.numbers[name]; isKnown {
		return number, true
	}
	name = strings.Clone(name)
	at := timeline.Find(n.list, name)
	if at == timeline.None {
		at, n.list = len(n.list), append(n.list, name)
	}
	if n.numbers == nil {
		n.numbers = map[string]int32{}
	}
	n.numbers[name] = int32(at)
	return int32(at), at < timeline.MaxClasses && len(n.numbers) < 100*timeline.MaxClasses
}

// readings are those of one kind, with the names of what they are of.
type readings struct {
	names
	all []reading
}

func (r *readings) add(timeS float64, name string, value float64, kind string) error {
	of, isWithinLimit := r.number(name)
	if !isWithinLimit {
		return fmt.Errorf("%.40q is past the limit of %d %s", name, timeline.MaxClasses, kind)
	} else if len(r.all) == maxReadings {
		return fmt.Errorf("there are more than %d readings; split the log", maxReadings)
	}
	r.all = append(r.all, reading{timeS, float32(value), of})
	return nil
}
