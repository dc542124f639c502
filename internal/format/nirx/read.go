// Package nirx reads the folders that NIRx's NIRStar saves: the intensity of
// each source, detector and wavelength, and the triggers.
//
// The .inf file, which describes the subject, is not read. Functions here keep
// no state between calls.
package nirx

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/signal"
)

const maxHeaderBytes = 8 << 20

// HeaderIn returns the header in a recording's folder, or input.ErrFolder.
func HeaderIn(folder string) (string, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return "", err
	}
	var found []string
	for _, entry := range entries {
		if stem, extension := input.SplitName(entry.Name()); extension == ".wl1" {
			found = append(found, stem+".hdr")
		}
	}
	if len(found) != 1 {
		return "", input.ErrFolder
	}
	return input.Companion(filepath.Join(folder, found[0]), found[0])
}

// Matches reports whether a file is a header, or a file of intensities.
func Matches(f *input.File) bool {
	_, extension := input.SplitName(f.Path)
	return extension == ".wl1" || extension == ".wl2" || bytes.Contains(f.Head(), []byte("[ImagingParameters]")) && bytes.Contains(f.Head(), []byte("[GeneralInfo]"))
}

// files returns the header that a file belongs to, and a path for each wavelength.
func files(path string) (h header, paths []string, err error) {
	stem, extension := input.SplitName(path)
	if strings.HasPrefix(extension, ".wl") {
		if path, err = input.Companion(path, stem+".hdr"); err != nil {
			return h, nil, err
		}
	}
	f, err := input.Open(path)
	if err != nil {
		return h, nil, err
	}
	defer f.Close()
	content, err := f.All(maxHeaderBytes)
	if err != nil {
		return h, nil, err
	}
	if h, err = parseHeader(content); err != nil {
		return h, nil, err
	}
	h.path = path
	for i := range h.wavelengths {
		intensities, err := input.Companion(path, stem+".wl"+strconv.Itoa(i+1))
		if err != nil {
			return h, nil, err
		}
		paths = append(paths, intensities)
	}
	return h, paths, nil
}

// Files lists the files that Read needs. They hold nothing about the subject.
func Files(f *input.File) ([]string, error) {
	h, paths, err := files(f.Path)
	return append(paths, h.path), err
}

// Read names each channel by its source, detector and wavelength: "S1_D2 760".
func Read(f *input.File) (*signal.Recording, error) {
	h, paths, err := files(f.Path)
	if err != nil {
		return nil, err
	}
	rec := &signal.Recording{Format: "NIRx", Start: h.start, Events: h.events, Channels: make([]*signal.Channel, len(h.pairs)*len(paths))}
	for w, path := range paths {
		samples, err := h.readIntensities(path)
		if err != nil {
			return nil, input.Named(filepath.Base(path), err)
		}
		for i, p := range h.pairs {
			rec.Channels[i*len(paths)+w] = &signal.Channel{
				Name: p.name + " " + h.wavelengths[w], Unit: signal.Volts,
				Timing: signal.Timing{RateHz: h.rateHz}, Samples: samples[i].Samples(),
			}
		}
		if first, last := rec.Channels[0].Len(), rec.Channels[w].Len(); first != last {
			return nil, fmt.Errorf("one wavelength has %d samples and another %d; a file is cut short, so copy the folder again", first, last)
		}
	}
	return rec, nil
}

func (h header) readIntensities(path string) ([]signal.Builder, error) {
	f, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	rows, err := table.NewRows(f, table.Options{Separator: " "})
	if err != nil {
		return nil, err
	}
	samples := make([]signal.Builder, len(h.pairs))
	for samples[0].Len()*len(samples)*len(h.wavelengths) <= signal.MaxSamples {
		cells, err := rows.Next()
		if errors.Is(err, io.EOF) {
			return samples, nil
		} else if err != nil {
			return nil, err
		}
		for i, p := range h.pairs {
			// Some versions save only the pairs that are in use.
			if len(cells) == len(h.pairs) && len(cells) < h.columns {
				p.column = i
			} else if len(cells) != h.columns {
				return nil, fmt.Errorf("line %d has %d values where the header promises %d; copy the folder again", rows.Line(), len(cells), h.columns)
			}
			value, ok := table.ParseNumber(cells[p.column])
			if !ok {
				return nil, fmt.Errorf("line %d has %q, which is not a number; copy the folder again", rows.Line(), signal.Shorten(cells[p.column]))
			}
			samples[i].Add(value)
		}
	}
	return nil, signal.ErrTooManySamples
}
