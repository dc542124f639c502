package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/ambula-rehab/ambula/bench/internal/simulated"
	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/catalogue"
	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// analyses take their examples for the usual input.
func analyses() (rows []row) {
	for _, family := range []analysis.Family{analysis.Score, analysis.Image, analysis.Train} {
		for _, d := range catalogue.Of(family) {
			rows = append(rows, row{name: d.Command(), prepare: func(ctx context.Context, dir string, times int) (task, error) {
				request, err := d.WriteExample(ctx, dir)
				if err != nil {
					return task{}, err
				}
				t := task{Family: family, Name: d.Name, Files: request.Files, Settings: request.Settings}
				if err := os.RemoveAll(filepath.Join(dir, "simulated-training")); err != nil || times == 1 {
					return t, err
				}
				return t, t.enlarge(d, times)
			}})
		}
	}
	return rows
}

// enlarge repeats recordings in time, makes images finer, and gives an index more people.
func (t *task) enlarge(d *analysis.Descriptor, times int) (err error) {
	var periodS float64 // of the latest recording; events follow theirs
	for _, f := range t.Files {
		switch kind := d.Inputs[slices.IndexFunc(d.Inputs, func(in analysis.Input) bool { return in.Name == f.Input })].Kind; {
		case kind == analysis.ModelInput:
		case kind == analysis.ImageInput:
			err = t.refine(f.Path, times)
		case kind == analysis.IndexInput:
			err = repeatRows(f.Path, times, func(name, cell string, round int) (string, error) { return anotherPerson(f.Path, name, cell, round) })
		case f.Input == "events":
			err = repeatInTime(f.Path, times, &periodS)
		case f.Input != "layout":
			periodS = 0
			err = repeatInTime(f.Path, times, &periodS)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func readTable(path string) ([][]string, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return csv.NewReader(bytes.NewReader(content)).ReadAll()
}

func repeatRows(path string, times int, vary func(column, cell string, round int) (string, error)) error {
	table, err := readTable(path)
	if err != nil {
		return err
	}
	var content bytes.Buffer
	out := csv.NewWriter(&content)
	_ = out.WriteAll(table) // a buffer cannot fail
	cells := make([]string, len(table[0]))
	for round := 1; round < times; round++ {
		for _, row := range table[1:] {
			for i, cell := range row {
				if cells[i], err = vary(table[0][i], cell, round); err != nil {
					return err
				}
			}
			_ = out.Write(cells)
		}
	}
	out.Flush()
	return os.WriteFile(path, content.Bytes(), 0o600)
}

func isTime(column string) bool {
	return strings.HasPrefix(column, "time") || strings.HasSuffix(column, "_s") && column != "duration_s" && column != "response_s"
}

// repeatInTime measures the period if it is 0.
func repeatInTime(path string, times int, periodS *float64) error {
	table, err := readTable(path)
	if err != nil {
		return err
	}
	if at := slices.IndexFunc(table[0], isTime); at >= 0 && *periodS == 0 {
		var timesS []float64
		for _, row := range table[1:] {
			if s, err := strconv.ParseFloat(row[at], 64); err == nil {
				timesS = append(timesS, s)
			}
		}
		timesS = slices.Compact(timesS)
		*periodS = (slices.Max(timesS) - timesS[0]) * float64(len(timesS)) / float64(len(timesS)-1)
	}
	return repeatRows(path, times, func(column, cell string, round int) (string, error) {
		if !isTime(column) || cell == "" {
			return cell, nil
		}
		s, err := strconv.ParseFloat(cell, 64)
		return strconv.FormatFloat(s+float64(round)**periodS, 'f', 9, 64), err
	})
}

func anotherPerson(index, column, cell string, round int) (string, error) {
	other := fmt.Sprint("copy", round, "-", cell)
	switch dir := filepath.Dir(index); column {
	case "person", "patient":
		return other, nil
	case "file", "image", "mask":
		other = strings.ReplaceAll(other, "/", "-")
		return other, nearCopy(filepath.Join(dir, cell), filepath.Join(dir, other), 1+float64(round)/1000)
	default:
		return cell, nil
	}
}

// nearCopy scales a table's values a little, as a training refuses the same recording twice.
func nearCopy(from, to string, scale float64) error {
	content, err := os.ReadFile(from)
	if err != nil || filepath.Ext(from) != ".csv" {
		return cmp.Or(err, os.WriteFile(to, content, 0o600))
	}
	table, err := readTable(from)
	for _, row := range table {
		for i, cell := range row {
			if value, err := strconv.ParseFloat(cell, 64); err == nil && !isTime(table[0][i]) {
				row[i] = strconv.FormatFloat(value*scale, 'g', 6, 64)
			}
		}
	}
	var scaled bytes.Buffer
	return cmp.Or(err, csv.NewWriter(&scaled).WriteAll(table), os.WriteFile(to, scaled.Bytes(), 0o600))
}

// refine takes the nearest voxel, so that a mask keeps its labels.
func (t *task) refine(path string, times int) error {
	old, err := imagefile.Read(path)
	if err != nil {
		return err
	}
	axes, size := 3, old.Size
	if size[2] == 1 {
		axes = 2
	}
	factor := math.Pow(float64(times), 1/float64(axes))
	for a := range axes {
		size[a] = int(math.Round(float64(size[a]) * factor))
	}
	fine := volume.New(simulated.Regridded(old.Grid, size), len(old.Channels))
	fine.IsColour, fine.White = old.IsColour, old.White
	for i := range fine.Len() {
		x, y, z := fine.Voxel(i)
		from := old.Index(x*old.Size[0]/size[0], y*old.Size[1]/size[1], z*old.Size[2]/size[2])
		for c, channel := range old.Channels {
			fine.Channels[c][i] = channel[from]
		}
	}
	for i, s := range t.Settings {
		if s.Name != "point" {
			continue
		}
		parts := strings.Split(s.Value, ",")
		for a, part := range parts {
			index, _ := strconv.Atoi(part) // the example's own
			parts[a] = strconv.Itoa(int((float64(index) + 0.5) * factor))
		}
		t.Settings[i].Value = strings.Join(parts, ",")
	}
	content, err := imagefile.EncodeImage(path, fine)
	if err != nil {
		return err
	}
	return os.WriteFile(path, content, 0o600)
}
