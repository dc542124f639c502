package analysis

import (
	"fmt"
	"strings"
)

// Usage is the analysis's command line, with the flags that it needs.
func (d *Descriptor) Usage() string {
	words := []string{"ambula", d.Command(), "FILE…"}
	if d.Family == Train {
		words[2] = "INDEX.csv --out MODEL"
	}
	for _, in := range d.Inputs[1:] {
		if !in.Optional {
			words = append(words, "--"+in.Name, in.Placeholder())
		}
	}
	for _, p := range d.New().Params() {
		if p.IsRequired {
			words = append(words, "--"+p.Name, p.Placeholder())
		}
	}
	return strings.Join(words, " ")
}

// Placeholder stands for the input's file in a command line.
func (in Input) Placeholder() string {
	if in.Kind == ModelInput {
		return "MODEL"
	}
	return "FILE"
}

// Placeholder stands for the parameter's value in a command line.
func (p Param) Placeholder() string {
	switch p.Kind {
	case NumberParam, IntegerParam:
		return "N"
	case PointParam:
		return "X,Y[,Z]"
	case ChoiceParam:
		return strings.Join(p.Choices, "|")
	default:
		return "TEXT"
	}
}

// Reference is the part of the analysis's page that comes from its descriptor, in Markdown.
func (d *Descriptor) Reference() string {
	var page strings.Builder
	row := func(cells ...string) {
		for _, cell := range cells {
			page.WriteString("| " + strings.ReplaceAll(cell, "|", `\|`) + " ")
		}
		page.WriteString("|\n")
	}
	head := func(cells ...string) {
		page.WriteString("\n")
		row(cells...)
		page.WriteString(strings.Repeat("|---", len(cells)) + "|\n")
	}
	fmt.Fprintf(&page, "## `ambula %s`\n\n%s. Version %d.\n\n```\n%s\nambula %[1]s --example\n```\n", d.Command(), d.Summary, d.Version, d.Usage())
	for _, citation := range d.Citations {
		fmt.Fprintf(&page, "\nAfter %s\n", citation)
	}
	head("input or flag", "meaning", "values", "default")
	for i, in := range d.Inputs {
		name := "`--" + in.Name + "`"
		if i == 0 {
			name = "FILE"
		}
		row(name, in.Help, string(in.Kind)+when(in.Many, ", one or more"), when(!in.Optional, "required"))
	}
	for _, p := range d.New().Params() {
		row("`--"+p.Name+"`", p.Help, p.Range()+when(p.Range() == "", string(p.Kind)), strings.Join(p.Values(), ", ")+when(p.IsRequired, "required"))
	}
	head("metric", "unit", "meaning")
	for _, m := range d.Metrics {
		row("`"+m.Name+"`", m.Unit, m.Help+when(m.Each != "", "; for each "+m.Each+" as `"+strings.ToUpper(Key(m.Each))+"_"+m.Name+"`"))
	}
	return page.String()
}

func when(holds bool, text string) string {
	if holds {
		return text
	}
	return ""
}
