package analysis

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/ambula-rehab/ambula/internal/format/table"
)

// Example collects the simulated inputs of an analysis. Its first error ends the rest.
type Example struct {
	ctx     context.Context
	dir     string
	request Request
	err     error
}

// WriteExample writes simulated inputs into a folder, and returns the request that runs them.
func (d *Descriptor) WriteExample(ctx context.Context, dir string) (Request, error) {
	e := &Example{ctx: ctx, dir: dir, request: Request{Seed: DefaultSeed, IsSimulated: true}}
	d.Example(e)
	if e.err != nil {
		return Request{}, fmt.Errorf("cannot write the example: %w", e.err)
	}
	return e.request, nil
}

// File writes a file, whose name starts with "simulated", and gives it to an
// input. With no input named, it is only written, as for an index to list.
func (e *Example) File(input, name string, write func(io.Writer) error) {
	path := filepath.Join(e.dir, name)
	var content bytes.Buffer
	if e.err == nil {
		e.err = errors.Join(write(&content), os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, content.Bytes(), 0o600))
	}
	if input != "" {
		e.request.Files = append(e.request.Files, File{input, path})
	}
}

// Index gives the input "index" a list of the files that were written.
func (e *Example) Index(list []byte) {
	e.File("index", "simulated-index.csv", func(w io.Writer) error {
		_, err := w.Write(list)
		return err
	})
}

// CSV is File for columns of numbers that are all as long.
func (e *Example) CSV(input, name string, header []string, columns ...[]float64) {
	e.File(input, name, func(w io.Writer) error {
		csv, cells := table.NewWriter(w, header...), make([]table.Cell, len(columns))
		for row := range columns[0] {
			for i, column := range columns {
				cells[i] = table.Fixed(column[row], 6)
			}
			csv.Row(cells...)
		}
		return csv.Flush()
	})
}

// Model runs a training on its own example, and gives the model to an input.
func (e *Example) Model(input string, training *Descriptor) {
	e.File(input, "simulated.model", func(w io.Writer) error {
		request, err := training.WriteExample(e.ctx, filepath.Join(e.dir, "simulated-training"))
		if err != nil {
			return err
		}
		outcome, err := training.Run(e.ctx, request)
		if err != nil {
			return err
		}
		_, err = w.Write(outcome.File(ModelFile))
		return err
	})
}

// Set gives a parameter the value that the example needs.
func (e *Example) Set(name, value string) {
	e.request.Settings = append(e.request.Settings, Setting{name, value})
}
