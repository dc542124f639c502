// Package model reads and writes the one file that `ambula train` makes: a line
// with the format's version, a line of JSON that says where the model came from,
// and the analysis's own weights.
package model

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/ambula-rehab/ambula/internal/format/input"
)

const (
	// FormatVersion is that of the file around the weights.
	FormatVersion = 1
	// MaxBytes is the limit of a model file.
	MaxBytes = 512 << 20

	firstLine = "ambula model %d\n"
)

// Card says where a model came from, and how good it was found to be.
type Card struct {
	Analysis string `json:"analysis"`
	// Version is that of the training, which decides how the weights are read.
	Version    int      `json:"version"`
	Data       []Data   `json:"data"`
	Simulated  bool     `json:"simulated,omitempty"`
	Parameters []string `json:"parameters"`
	Seed       uint64   `json:"seed"`
	// Split tells who was trained on and who was held out.
	Split   string             `json:"split"`
	Metrics map[string]float64 `json:"metrics"`
}

// Data identifies an input of the training.
type Data struct {
	Name   string `json:"name"`
	SHA256 string `json:"sha256"`
	Files  int    `json:"files"`
}

// Model is a model file's content.
type Model struct {
	Card
	Weights []byte
}

type header struct {
	Card
	WeightsSHA256 string `json:"weights_sha256"`
}

func hash(content []byte) string {
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:])
}

// Write writes the file.
func (m Model) Write(w io.Writer) error {
	line, err := json.Marshal(header{m.Card, hash(m.Weights)})
	if err == nil {
		_, err = fmt.Fprintf(w, firstLine+"%s\n%s", FormatVersion, line, m.Weights)
	}
	return err
}

// ReadFile reads a model. Its error starts with the path.
func ReadFile(path string) (Model, error) {
	f, err := input.Open(path)
	if err != nil {
		return Model{}, input.Named(path, err)
	}
	defer f.Close()
	if err := checkVersion(f.Head()); err != nil {
		return Model{}, input.Named(path, err)
	}
	content, err := f.All(MaxBytes)
	if err != nil {
		return Model{}, input.Named(path, err)
	}
	m, err := Parse(content)
	return m, input.Named(path, err)
}

// Is reports whether a file starts as a model that this release reads.
func Is(path string) bool {
	f, err := input.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	return checkVersion(f.Head()) == nil
}

func checkVersion(head []byte) error {
	var version int
	if _, err := fmt.Fscanf(bytes.NewReader(head), firstLine, &version); err != nil || version < 1 {
		return errors.New("this is not a model; make one with `ambula train`")
	}
	if version > FormatVersion {
		return fmt.Errorf("the model has format %d, and this ambula reads up to %d; upgrade ambula", version, FormatVersion)
	}
	return nil
}

// Parse reads a model file's content.
func Parse(content []byte) (Model, error) {
	if err := checkVersion(content); err != nil {
		return Model{}, err
	}
	var h header
	lines := bytes.SplitN(content, []byte("\n"), 3)
	if len(lines) < 3 || json.Unmarshal(lines[1], &h) != nil || h.WeightsSHA256 != hash(lines[2]) {
		return Model{}, errors.New("the model is cut short or damaged; copy it again, as a binary file")
	}
	return Model{h.Card, lines[2]}, nil
}
