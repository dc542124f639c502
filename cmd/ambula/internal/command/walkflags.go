package command

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/format/walk"
	"github.com/ambula-rehab/ambula/internal/gait"
)

// sideFlag is --side.
type sideFlag struct{ gait.Side }

func (s *sideFlag) Type() string { return "left|right" }

func (s *sideFlag) Set(text string) (err error) {
	s.Side, err = gait.ParseSide(strings.ToLower(text))
	return err
}

// walkFlags say how to read a walk's file.
type walkFlags struct {
	side    sideFlag
	columns []string
	other   string
	options walk.Options
}

func (f *walkFlags) add(flags *pflag.FlagSet) {
	flags.Var(&f.side, "side", "the leg to follow (default: each foot in the file)")
	flags.StringArrayVar(&f.columns, "column", nil, "name a column, as `ROLE=NAME[:UNIT]`, such as gyro=wy:rad/s; may be repeated")
	flags.Float64Var(&f.options.RateHz, "rate", 0, "the sampling rate in `Hz` of a file that has no times")
	cli.AddChoice(flags, &f.options.Decimal, "decimal", "the decimal mark, where the numbers do not show it", ".", ",")
	flags.StringVar(&f.options.Sheet, "sheet", "", "a workbook's sheet, by `name` or number (default: the first with numbers)")
	flags.StringVar(&f.other, "other", "", "the other foot's `file`, on the same clock; needs --side")
}

// pairs reads flags of the form KEY=VALUE.
func pairs(flag, form string, texts []string) (map[string]string, error) {
	values := map[string]string{}
	for _, text := range texts {
		key, value, isPair := strings.Cut(text, "=")
		key = strings.ToLower(strings.TrimSpace(key))
		if _, isRepeated := values[key]; !isPair || key == "" || isRepeated {
			return nil, cli.Wrong(fmt.Errorf("%s %s: write it as %s, once for each", flag, text, form))
		}
		values[key] = value
	}
	return values, nil
}

// read returns a walk's frames and the legs to follow. prescribed are the legs
// of a prescription, which stand in for --side.
func (f *walkFlags) read(path string, prescribed []gait.Side, warnings io.Writer) ([]gait.Frame, []gait.Side, error) {
	wanted := slices.DeleteFunc(slices.Clone(prescribed), func(s gait.Side) bool { return s == gait.Unstated })
	if f.side.Side != gait.Unstated {
		if len(wanted) > 0 && !slices.Equal(wanted, []gait.Side{f.side.Side}) {
			return nil, nil, cli.Wrong(fmt.Errorf("--side %v differs from the prescription's legs; leave it out", f.side))
		}
		wanted = []gait.Side{f.side.Side}
	}
	first := cmp.Or(wanted...)
	if f.other != "" && first == gait.Unstated {
		return nil, nil, cli.Wrong(errors.New("--other needs --side, to say which foot the first file holds"))
	}
	frames, err := f.readFile(path, first, warnings)
	if err != nil {
		return nil, nil, err
	}
	if f.other != "" {
		other, err := f.readFile(f.other, first.Other(), warnings)
		if err != nil {
			return nil, nil, err
		}
		frames = interleave(gait.OfSide(frames, first), gait.OfSide(other, first.Other()))
	}
	present := gait.Sides(frames)
	for _, side := range wanted {
		if !slices.Contains(present, side) {
			return nil, nil, fmt.Errorf("%s: there is no %v foot in it; follow the other, or add its file with --other", path, side)
		}
	}
	if len(wanted) == 0 {
		wanted = present
	}
	return frames, wanted, nil
}

func (f *walkFlags) readFile(path string, side gait.Side, warnings io.Writer) ([]gait.Frame, error) {
	columns, err := pairs("--column", "ROLE=NAME", f.columns)
	if err != nil {
		return nil, err
	}
	f.options.Side, f.options.Columns = side, columns
	w, err := walk.ReadFile(path, f.options)
	cli.Warn(warnings, w.Warnings...)
	return w.Frames, err
}

// interleave merges two feet by time, and keeps each foot's own order.
func interleave(a, b []gait.Frame) []gait.Frame {
	both := make([]gait.Frame, 0, len(a)+len(b))
	for len(a) > 0 && len(b) > 0 {
		if b[0].Time < a[0].Time {
			both, b = append(both, b[0]), b[1:]
		} else {
			both, a = append(both, a[0]), a[1:]
		}
	}
	return slices.Concat(both, a, b)
}
