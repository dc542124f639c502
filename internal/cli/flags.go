package cli

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// AddJSONFlag adds --json.
func AddJSONFlag(flags *pflag.FlagSet, asJSON *bool) {
	flags.BoolVar(asJSON, "json", false, "print one JSON object")
}

// AddChoice adds a flag that takes one of some words, in any letter case. The field's value is its default.
func AddChoice[T ~string](flags *pflag.FlagSet, field *T, name, usage string, choices ...T) {
	c := choice[T]{field: field}
	for _, word := range choices {
		c.words = append(c.words, string(word))
	}
	flags.Var(c, name, usage)
}

type choice[T ~string] struct {
	field *T
	words []string
}

func (c choice[T]) String() string { return string(*c.field) }
func (c choice[T]) Type() string   { return strings.Join(c.words, "|") }

func (c choice[T]) Set(text string) error {
	if text = strings.ToLower(text); !slices.Contains(c.words, text) {
		return fmt.Errorf("use one of %s", strings.Join(c.words, ", "))
	}
	*c.field = T(text)
	return nil
}

// OneOf refuses an argument that is not among the words.
func OneOf(argument string, words []string) error {
	if slices.Contains(words, argument) {
		return nil
	}
	return fmt.Errorf("%s: use one of %s", argument, strings.Join(words, ", "))
}

// explainFlag words the flag parser's errors as all others are: where, what, and the cure.
func explainFlag(cmd *cobra.Command, err error) error {
	if wrong := TakesCommand(cmd, cmd.Flags().Args()); wrong != nil && cmd.HasSubCommands() {
		return wrong // the flags are those of the command that was meant
	}
	if invalid, is := errors.AsType[*pflag.InvalidValueError](err); is {
		return fmt.Errorf("--%s %s: %w", invalid.GetFlag().Name, invalid.GetValue(), cureOf(invalid))
	}
	if unknown, is := errors.AsType[*pflag.NotExistError](err); is {
		name := unknown.GetSpecifiedName()
		if letters := unknown.GetSpecifiedShortnames(); letters != "" {
			name, _, _ = strings.Cut(letters, "=")
		}
		var names []string
		cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
		return fmt.Errorf("%w%s", err, suggest("--", name, names))
	}
	return err
}

func cureOf(invalid *pflag.InvalidValueError) error {
	_, isOfNumber := errors.AsType[*strconv.NumError](invalid)
	switch kind := invalid.GetFlag().Value.Type(); {
	case kind == "duration":
		return errors.New("use a number with a unit, such as 90s, 10m or 6h")
	case !isOfNumber:
		return invalid.Unwrap()
	case kind == "bool":
		return errors.New("use true or false")
	case kind == "float64":
		return errors.New("use a number, with no unit")
	case kind == "uint64":
		return errors.New("use a whole number from 0")
	case kind == "intSlice":
		return errors.New("use whole numbers, with commas")
	default:
		return errors.New("use a whole number")
	}
}

// suggest words the names that are near to a wrong one, as the end of a message.
func suggest(prefix, wrong string, names []string) string {
	// Cobra measures nearness only between commands.
	parent := cobra.Command{SuggestionsMinimumDistance: min(2, len(wrong)/2)}
	for _, name := range names {
		parent.AddCommand(&cobra.Command{Use: name, Run: func(*cobra.Command, []string) {}})
	}
	near := parent.SuggestionsFor(wrong)
	if len(near) == 0 {
		return ""
	}
	return "; did you mean " + prefix + strings.Join(near, " or "+prefix) + "?"
}
