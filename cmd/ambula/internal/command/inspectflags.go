package command

import (
	"errors"
	"fmt"
	"math"

	"github.com/spf13/pflag"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/signalfile"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// signalFlags say how to read a signal file, and which part of it.
type signalFlags struct {
	options           signalfile.Options
	columns, channels []string
	fromS, toS        float64
}

func (f *signalFlags) add(flags *pflag.FlagSet) {
	flags.StringArrayVar(&f.columns, "column", nil, "name the time column or state a unit, as `ROLE=NAME[:UNIT]`, such as time=t:ms; may be repeated")
	flags.Float64Var(&f.options.RateHz, "rate", 0, "the sampling rate in `Hz` of a table that has no times")
	cli.AddChoice(flags, &f.options.Decimal, "decimal", "the decimal mark, where the numbers do not show it", ".", ",")
	flags.StringVar(&f.options.Sheet, "sheet", "", "a workbook's sheet, by `name` or number (default: the first with numbers)")
	flags.StringArrayVar(&f.channels, "channel", nil, "take only this channel, by `name` or number; may be repeated")
	flags.Float64Var(&f.fromS, "from", math.Inf(-1), "take nothing before this time, in `seconds` on the file's clock")
	flags.Float64Var(&f.toS, "to", math.Inf(1), "take nothing from this time on, in `seconds`")
	flags.Lookup("from").DefValue, flags.Lookup("to").DefValue = "0", "0" // help leaves out a default of 0
}

func (f *signalFlags) check() (err error) {
	switch o := f.options; {
	case !(o.RateHz >= 0 && o.RateHz <= signal.MaxRateHz):
		return cli.Wrong(fmt.Errorf("--rate %g is not between 0 and %d Hz", o.RateHz, signal.MaxRateHz))
	case !(f.fromS < f.toS):
		return cli.Wrong(errors.New("--from must come before --to"))
	}
	f.options.Columns, err = pairs("--column", "ROLE=NAME", f.columns)
	return err
}

// read returns the whole recording.
func (f *signalFlags) read(path string) (*signal.Recording, error) {
	if err := f.check(); err != nil {
		return nil, err
	}
	return signalfile.Read(path, f.options)
}

// part returns the channels and the stretch of time that were asked for.
func (f *signalFlags) part(name string, rec *signal.Recording) (_ *signal.Recording, err error) {
	if len(f.channels) > 0 {
		rec, err = rec.Only(f.channels...)
	}
	if err == nil && (!math.IsInf(f.fromS, -1) || !math.IsInf(f.toS, 1)) {
		rec, err = rec.Between(f.fromS, f.toS)
	}
	return rec, input.Named(name, err)
}
