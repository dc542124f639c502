// Package index reads a table that lists files, with what is known of each: its
// person, its group, its mask. Paths count from the table's own folder.
package index

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/table"
)

// MaxRows is the limit of an index.
const MaxRows = 200_000

// Options says what is asked of an index.
type Options struct {
	// Columns must all be there, and filled in every row. "person|patient" takes either, under the first name.
	Columns []string
	// IsConfined refuses a path that leaves the index's folder.
	IsConfined bool
}

// Index is a whole table. It is safe for concurrent reading.
type Index struct {
	Rows     []Row
	Warnings []string

	path       string
	keys       []string
	isConfined bool
}

// Row is one line of an index.
type Row struct {
	index *Index
	line  int
	cells []string
}

// Read reads an index. Its error starts with the path.
func Read(path string, o Options) (*Index, error) {
	x := &Index{path: path, isConfined: o.IsConfined}
	err := table.ReadFile(path, func(t *table.Reader) error {
		for _, c := range t.Columns() {
			x.keys = append(x.keys, c.Key)
		}
		var required []table.Column
		for _, wanted := range o.Columns {
			names := strings.Split(wanted, "|")
			found := t.Find(names...)
			if len(found) != 1 {
				return fmt.Errorf("there must be one column named %s, among %s; correct the header", strings.Join(names, " or "), table.List(t.Columns()))
			}
			x.keys[found[0].Index], required = names[0], append(required, found[0])
		}
		return x.readRows(t, required)
	})
	if err != nil {
		return nil, err
	}
	return x, nil
}

func (x *Index) readRows(t *table.Reader, required []table.Column) error {
	for t.Next() {
		if len(x.Rows) == MaxRows {
			return fmt.Errorf("there are more than %d rows; split the index", MaxRows)
		}
		row := Row{index: x, line: t.Line()}
		for _, c := range t.Columns() {
			row.cells = append(row.cells, strings.Clone(t.Text(c)))
		}
		for _, c := range required {
			if row.cells[c.Index] == "" {
				return fmt.Errorf("line %d: %v is empty; fill it in, or remove the row", row.line, c)
			}
		}
		x.Rows = append(x.Rows, row)
	}
	for _, warning := range t.Warnings() {
		x.Warnings = append(x.Warnings, x.path+": "+warning)
	}
	if t.Err() == nil && len(x.Rows) == 0 {
		return errors.New("there is only a header; add a row for each file")
	}
	return t.Err()
}

// Columns lists the columns' names, in lower case with "_" between words.
func (x *Index) Columns() []string { return slices.Clone(x.keys) }

// Paths lists all that the cells name and that exists. A folder counts only if
// its cell has a separator, or its column is named as one of files.
func (x *Index) Paths() []string {
	var paths []string
	for _, row := range x.Rows {
		for i, key := range x.keys {
			path, err := row.Path(key)
			if err != nil {
				continue
			}
			isOfFiles := slices.Contains([]string{"file", "path", "folder", "image", "mask"}, key) || strings.ContainsAny(row.cells[i], `/\`)
			if info, err := os.Stat(path); err == nil && (isOfFiles || !info.IsDir()) {
				paths = append(paths, path)
			}
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

// Text returns a cell, which is empty if there is no such column.
func (r Row) Text(column string) string {
	if i := slices.Index(r.index.keys, column); i >= 0 {
		return r.cells[i]
	}
	return ""
}

// Path returns the file or folder that a cell names, which exists.
func (r Row) Path(column string) (string, error) {
	// An index made on Windows has backslashes.
	path := filepath.FromSlash(strings.ReplaceAll(r.Text(column), `\`, "/"))
	switch {
	case path == "":
		return "", r.Errorf("%s is empty; name a file", column)
	case r.index.isConfined && !filepath.IsLocal(path):
		return "", r.Errorf("%s %.80q is outside the index's folder; put the file under it", column, path)
	case !filepath.IsAbs(path):
		path = filepath.Join(filepath.Dir(r.index.path), path)
	}
	if _, err := os.Stat(path); err != nil {
		return "", r.Errorf("there is no %s %.80q; paths count from the index's own folder", column, r.Text(column))
	}
	return path, nil
}

// Errorf makes an error that names the index and the row's line.
func (r Row) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s: line %d: %w", r.index.path, r.line, fmt.Errorf(format, args...))
}
