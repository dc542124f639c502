package cli

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/pflag"
)

const environmentKey = "ambula-environment"

// FromEnvironment lets each flag of the set take its value from an AMBULA_*
// variable when it is not given. A flag that repeats takes a list with commas.
func FromEnvironment(flags *pflag.FlagSet) {
	flags.VisitAll(func(f *pflag.Flag) {
		name := "AMBULA_" + strings.ToUpper(strings.ReplaceAll(f.Name, "-", "_"))
		f.Annotations = map[string][]string{environmentKey: {name}}
	})
}

func applyEnvironment(flags *pflag.FlagSet) (errs error) {
	flags.VisitAll(func(f *pflag.Flag) {
		for _, name := range f.Annotations[environmentKey] {
			text := os.Getenv(name)
			if text == "" || f.Changed {
				continue
			}
			values := []string{text}
			if _, repeats := f.Value.(pflag.SliceValue); repeats {
				values = strings.Split(text, ",")
			}
			for _, value := range values {
				if invalid, is := errors.AsType[*pflag.InvalidValueError](flags.Set(f.Name, strings.TrimSpace(value))); is {
					errs = errors.Join(errs, fmt.Errorf("%s=%s: %w", name, value, cureOf(invalid)))
				}
			}
		}
	})
	return errs
}
