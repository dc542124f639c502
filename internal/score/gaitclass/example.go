package gaitclass

import (
	"fmt"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/score/footforce"
)

const examplePeople, exampleStrides = 18, 18

var exampleClasses = []string{"control", "left hemiparesis", "right hemiparesis"}

func simulate(person, class int) footforce.Forces {
	random := learn.Random(1, person)
	walker := footforce.Healthy(random)
	if class > 0 {
		walker = walker.Hemiparetic(footforce.Foot(class - 1))
	}
	return walker.Walk(exampleStrides, random)
}

func trainingExample(e *analysis.Example) {
	list := []byte("person,class,file\n")
	for person := range examplePeople {
		name, class := fmt.Sprintf("simulated-%02d", person+1), person%len(exampleClasses)
		e.File("", name+".csv", simulate(person, class).WriteNewtons)
		list = fmt.Appendf(list, "%s,%s,%[1]s.csv\n", name, exampleClasses[class])
	}
	e.Index(list)
	e.Set("virtual", "3")
	e.Set("folds", "3")
}

func scoringExample(e *analysis.Example) {
	e.File("walk", "simulated-left-hemiparesis.csv", simulate(examplePeople, 1).WriteNewtons)
	e.Model("model", Training)
}
