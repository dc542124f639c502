// Package yamlfile reads the small YAML files that people write by hand.
// It refuses a key that it does not know, so that a slip of the pen cannot
// leave a setting at its default.
package yamlfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/ambula-rehab/ambula/internal/format/text"
)

// MaxBytes is the largest file.
const MaxBytes = 256 << 10

// ReadFile hands a file's bytes to parse, and names the file in any error.
func ReadFile[T any](path string, parse func([]byte) (T, error)) (value T, err error) {
	defer func() {
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			err = fmt.Errorf("%w; check the path", pathErr.Err)
		}
		if err != nil {
			err = fmt.Errorf("%s: %w", path, err)
		}
	}()
	file, err := os.Open(path)
	if err != nil {
		return value, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, MaxBytes+1))
	if err != nil {
		return value, err
	}
	return parse(data)
}

// Decode reads one document in any usual encoding.
func Decode[T any](data []byte) (document T, err error) {
	if len(data) > MaxBytes {
		return document, fmt.Errorf("the file is over %d kB; check that it is the right one", MaxBytes>>10)
	}
	content, err := text.Decode(data)
	if err != nil {
		return document, fmt.Errorf("%w; save it as plain text", err)
	}
	// A word processor or a web page leaves these where spaces were typed.
	decoder := yaml.NewDecoder(strings.NewReader(strings.ReplaceAll(content, "\u00a0", " ")))
	decoder.KnownFields(true)
	if err := decoder.Decode(&document); err != nil {
		return document, explain(err)
	}
	var rest yaml.Node
	if err := decoder.Decode(&rest); !errors.Is(err, io.EOF) && (err != nil || rest.Content[0].Tag != "!!null") {
		return document, errors.New("the file holds a second document after ---; keep one")
	}
	return document, nil
}

var rewordings = []struct {
	form *regexp.Regexp
	as   string
}{
	{regexp.MustCompile(`(?s)field (.*) not found in type .*`), `there is no setting "$1" here; check its spelling and indentation`},
	{regexp.MustCompile(`(?s)mapping key (.*) already defined at (line \d+)`), `$1 is already set at $2; keep one`},
	{regexp.MustCompile("(?s)cannot unmarshal !!\\w+ `(.*)` into (u?int|float|stim.Milliamps).*"), `"$1" is not a number that fits here; write it with a decimal point and no unit`},
	{regexp.MustCompile("(?s)cannot unmarshal !!\\w+ `(.*)` into bool"), `"$1" does not fit here; use true or false`},
	{regexp.MustCompile(`(?s)cannot unmarshal .* into \[\].*`), `a list belongs here; start each of its entries with "- "`},
	{regexp.MustCompile(`(?s)cannot unmarshal .*`), `this does not fit here; write settings as "name: value", one to a line`},
}

func explain(err error) error {
	if errors.Is(err, io.EOF) {
		return errors.New("the file is empty; check that it is the right one")
	}
	typeErr, ok := errors.AsType[*yaml.TypeError](err)
	if !ok {
		return fmt.Errorf("%s; check the colons, and indent with spaces, not tabs", strings.TrimPrefix(err.Error(), "yaml: "))
	}
	message := typeErr.Errors[0]
	for _, r := range rewordings {
		message = r.form.ReplaceAllString(message, r.as)
	}
	return errors.New(message)
}
