package table

import (
	"errors"
	"fmt"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/text"
)

// ReadFile opens a table, hands it to read, and closes it. Any error, read's
// included, comes back with the path in front.
func ReadFile(path string, read func(*Reader) error) error {
	f, err := input.Open(path)
	if err != nil {
		return input.Named(path, err)
	}
	defer f.Close()
	r, err := Open(f, Options{})
	if err == nil {
		err = read(r)
	}
	return input.Named(path, err)
}

// explain adds the cure to an error from beneath the rows.
func explain(err error) error {
	if errors.Is(err, text.ErrBinary) {
		return fmt.Errorf("%w; export the table as CSV", err)
	}
	return input.Explain(err)
}
