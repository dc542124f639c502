package main

import (
	"context"
	"path/filepath"

	"github.com/ambula-rehab/ambula/bench/internal/simulated"
)

// reading is a row that opens the first of some files.
func reading(name string, isImage bool, files func(times int) ([]simulated.File, error)) row {
	return row{name: name, prepare: func(_ context.Context, dir string, times int) (task, error) {
		all, err := files(times)
		if err == nil {
			err = simulated.Save(dir, all)
		}
		switch {
		case err != nil:
			return task{}, err
		case isImage && filepath.Ext(all[0].Name) == ".dcm":
			return task{ImagePath: dir}, nil
		case isImage:
			return task{ImagePath: filepath.Join(dir, all[0].Name)}, nil
		default:
			return task{SignalPath: filepath.Join(dir, all[0].Name)}, nil
		}
	}}
}

func readers() (rows []row) {
	for _, f := range simulated.SignalFormats {
		rows = append(rows, reading("read "+f.Name, false, func(times int) ([]simulated.File, error) { return f.Write(f.Usual * times) }))
	}
	for _, f := range simulated.ImageFormats {
		rows = append(rows, reading("read "+f.Name, true, func(times int) ([]simulated.File, error) { return f.Write(f.Usual * times) }))
	}
	return rows
}
