package analysis

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// ParamKind is a parameter's type.
type ParamKind string

// The kinds of parameter.
const (
	NumberParam  ParamKind = "number"
	IntegerParam ParamKind = "integer"
	SwitchParam  ParamKind = "switch"
	ChoiceParam  ParamKind = "choice"
	TextParam    ParamKind = "text"
	// ListParam is text that may be given any number of times.
	ListParam  ParamKind = "list"
	PointParam ParamKind = "point"
)

const maxParamBytes = 4096

// Param is a setting, bound to the field that holds it. The field's first value is its default.
type Param struct {
	Name, Help, Unit string
	Kind             ParamKind
	Min, Max         float64
	Choices          []string
	IsRequired       bool

	set func(string) error
	get func() []string
}

// Required makes a parameter one that has no default.
func (p Param) Required() Param {
	p.IsRequired = true
	return p
}

// Values returns the field as Set would take it, and nothing while it is unset.
func (p Param) Values() []string { return p.get() }

// Set reads a value into the field. Its error gives the cure, and leaves the name to the caller.
func (p Param) Set(text string) error {
	if len(text) > maxParamBytes {
		return fmt.Errorf("use at most %d bytes", maxParamBytes)
	}
	return p.set(strings.TrimSpace(text))
}

// Range words the values that are allowed, if the kind alone does not tell.
func (p Param) Range() string {
	switch p.Kind {
	case NumberParam, IntegerParam:
		return strings.TrimSpace(fmt.Sprintf("%s to %s %s", plain(p.Min), plain(p.Max), p.Unit))
	case ChoiceParam:
		return strings.Join(p.Choices, ", ")
	default:
		return ""
	}
}

func plain(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }

func oneIf(isSet bool, text string) []string {
	if !isSet {
		return nil
	}
	return []string{text}
}

// Number is a number from low to high. A default outside that range means "not given".
func Number(name string, field *float64, low, high float64, unit, help string) Param {
	p := Param{Name: name, Kind: NumberParam, Min: low, Max: high, Unit: unit, Help: help}
	allows := func(value float64) bool { return value >= low && value <= high }
	p.get = func() []string { return oneIf(allows(*field), plain(*field)) }
	p.set = func(text string) error {
		value, err := strconv.ParseFloat(text, 64)
		if err != nil || !allows(value) {
			return fmt.Errorf("use a number from %s", p.Range())
		}
		*field = value
		return nil
	}
	return p
}

// Integer is a whole number from low to high. A default outside that range means "not given".
func Integer(name string, field *int, low, high int, unit, help string) Param {
	p := Param{Name: name, Kind: IntegerParam, Min: float64(low), Max: float64(high), Unit: unit, Help: help}
	allows := func(value int) bool { return value >= low && value <= high }
	p.get = func() []string { return oneIf(allows(*field), strconv.Itoa(*field)) }
	p.set = func(text string) error {
		value, err := strconv.Atoi(text)
		if err != nil || !allows(value) {
			return fmt.Errorf("use a whole number from %s", p.Range())
		}
		*field = value
		return nil
	}
	return p
}

// Switch is on or off.
func Switch(name string, field *bool, help string) Param {
	return Param{
		Name: name, Kind: SwitchParam, Help: help,
		get: func() []string { return []string{strconv.FormatBool(*field)} },
		set: func(text string) (err error) {
			if *field, err = strconv.ParseBool(text); err != nil {
				return errors.New("use true or false")
			}
			return nil
		},
	}
}

// Choice is one of some words, in any letter case. An empty default means "not given".
func Choice[T ~string](name string, field *T, help string, choices ...T) Param {
	p := Param{Name: name, Kind: ChoiceParam, Help: help}
	for _, choice := range choices {
		p.Choices = append(p.Choices, string(choice))
	}
	p.get = func() []string { return oneIf(*field != "", string(*field)) }
	p.set = func(text string) error {
		i := slices.IndexFunc(p.Choices, func(choice string) bool { return strings.EqualFold(choice, text) })
		if i < 0 {
			return fmt.Errorf("use one of %s", p.Range())
		}
		*field = choices[i]
		return nil
	}
	return p
}

// Text is any text, such as a channel's name.
func Text(name string, field *string, help string) Param {
	return Param{
		Name: name, Kind: TextParam, Help: help,
		get: func() []string { return oneIf(*field != "", *field) },
		set: func(text string) error { *field = text; return nil },
	}
}

// List is text that may be given any number of times. Its default must be empty.
func List(name string, field *[]string, help string) Param {
	return Param{
		Name: name, Kind: ListParam, Help: help,
		get: func() []string { return slices.Clone(*field) },
		set: func(text string) error { *field = append(*field, text); return nil },
	}
}

// Point is a pixel, X,Y, or a voxel, X,Y,Z, counted from 0 in the file's own order.
func Point(name string, field *[]int, help string) Param {
	return Param{
		Name: name, Kind: PointParam, Help: help,
		get: func() []string {
			return oneIf(len(*field) > 0, strings.ReplaceAll(listed(*field, strconv.Itoa), " ", ""))
		},
		set: func(text string) error {
			var point []int
			for part := range strings.SplitSeq(text, ",") {
				index, err := strconv.Atoi(strings.TrimSpace(part))
				if err != nil || index < 0 {
					point = nil
					break
				}
				point = append(point, index)
			}
			if len(point) != 2 && len(point) != 3 {
				return errors.New("write it as X,Y or X,Y,Z, in whole pixels from 0")
			}
			*field = point
			return nil
		},
	}
}

// Setting is a parameter's value as text. A list has one for each item.
type Setting struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// apply sets the parameters, and returns all their values, defaults included.
func apply(params []Param, settings []Setting) ([]Setting, error) {
	for _, s := range settings {
		i := slices.IndexFunc(params, func(p Param) bool { return p.Name == s.Name })
		if i < 0 {
			return nil, fmt.Errorf("there is no parameter %q; there are %s", s.Name, listed(params, func(p Param) string { return p.Name }))
		}
		if err := params[i].Set(s.Value); err != nil {
			return nil, fmt.Errorf("--%s %.40q: %w", s.Name, s.Value, err)
		}
	}
	all := []Setting{}
	for _, p := range params {
		if p.IsRequired && len(p.Values()) == 0 {
			return nil, fmt.Errorf("--%s is missing: %s", p.Name, p.Help)
		}
		for _, value := range p.Values() {
			all = append(all, Setting{p.Name, value})
		}
	}
	return all, nil
}
