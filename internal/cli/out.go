package cli

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/pflag"
)

const defaultOut = "ambula-out"

// Out is the folder that --out names. Its files may hold health data, so only their owner can read them.
type Out struct {
	Dir   string
	isNew bool
}

// AddFlag adds --out. holds says what the folder gets.
func (o *Out) AddFlag(flags *pflag.FlagSet, holds string) {
	flags.StringVar(&o.Dir, "out", "", "`folder` for "+holds+" (default: a new one in "+defaultOut+")")
}

// Make makes the folder. Call it before the work, so that a bad one costs none.
// Without --out each run gets a folder of its own, and so overwrites nothing.
func (o *Out) Make(command string) error {
	err := o.make(command)
	if err == nil {
		var trial *os.File
		if trial, err = os.CreateTemp(o.Dir, ".trial"); err == nil {
			err = errors.Join(trial.Close(), os.Remove(trial.Name()))
		}
	}
	if err != nil {
		return fmt.Errorf("cannot write to the folder for results (%w); choose another with --out", err)
	}
	return nil
}

func (o *Out) make(command string) error {
	if o.Dir != "" {
		return os.MkdirAll(o.Dir, 0o700)
	}
	if err := os.MkdirAll(defaultOut, 0o700); err != nil {
		return err
	}
	stem := filepath.Join(defaultOut, command+time.Now().Format("-20060102-150405"))
	o.Dir, o.isNew = stem, true
	for n := 2; ; n++ {
		if err := os.Mkdir(o.Dir, 0o700); !errors.Is(err, fs.ErrExist) {
			return err
		}
		o.Dir = fmt.Sprintf("%s-%d", stem, n)
	}
}

// RemoveIfEmpty takes back a default folder that the command had no use for.
func (o *Out) RemoveIfEmpty() {
	if o.isNew && os.Remove(o.Dir) == nil {
		_ = os.Remove(defaultOut) // it stays if other runs are in it
	}
}

// Path returns the path of a file in the folder.
func (o *Out) Path(name string) string { return filepath.Join(o.Dir, name) }

// Write replaces a file whole or not at all.
func (o *Out) Write(name string, write func(io.Writer) error) error {
	path := o.Path(name)
	err := os.MkdirAll(filepath.Dir(path), 0o700)
	if err == nil {
		err = writeWhole(path, write)
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}

func writeWhole(path string, write func(io.Writer) error) error {
	file, err := os.CreateTemp(filepath.Dir(path), ".partial")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	buffered := bufio.NewWriter(file)
	if err := errors.Join(write(buffered), buffered.Flush(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}
