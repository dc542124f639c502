package labels

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/gait"
)

// MaxFiles is the most that a folder of walks may hold, with all below it.
const MaxFiles = 100_000

const indexName = "index.csv"

// Entry is one file of a folder of walks.
type Entry struct {
	Path, Set, Person string
	// Side is the one that the file's name ends in, if any.
	Side gait.Side
	// IsHeldOut is set for every second person of a set, in the order of their names.
	IsHeldOut bool
}

// List returns the walks that a folder's index.csv lists, or else all tables in and below it.
func List(folder string) (entries []Entry, err error) {
	if info, err := os.Stat(folder); err != nil || !info.IsDir() {
		return nil, fmt.Errorf("%s: this is no folder; give the one that holds the walks", folder)
	}
	index := filepath.Join(folder, indexName)
	if _, missing := os.Stat(index); missing == nil {
		err = table.ReadFile(index, func(r *table.Reader) error {
			entries, err = readIndex(r, folder)
			return err
		})
	} else {
		entries, err = search(folder)
	}
	if err == nil && len(entries) == 0 {
		err = fmt.Errorf("%s: there is no walk in it; give a folder of CSV files, or list others in its %s", folder, indexName)
	}
	holdOut(entries)
	return entries, err
}

// newEntry takes the set from the file's folder, and the person and side from a name such as p07_slow_L.csv.
func newEntry(folder, name string) Entry {
	e := Entry{Path: filepath.Join(folder, name), Set: filepath.ToSlash(filepath.Dir(name))}
	if e.Set == "." {
		absolute, _ := filepath.Abs(folder) // without it, the set is called "."
		e.Set = filepath.Base(absolute)
	}
	parts := strings.Split(stem(filepath.Base(name)), "_")
	e.Person = parts[0]
	if side, err := parseSide(parts[len(parts)-1]); err == nil {
		e.Side = side
	}
	return e
}

func search(folder string) (entries []Entry, err error) {
	seen := 0
	err = fs.WalkDir(os.DirFS(folder), ".", func(name string, d fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if seen++; seen > MaxFiles {
			return fmt.Errorf("it holds over %d files; give the folder of the walks alone", MaxFiles)
		}
		isHidden := name != "." && strings.HasPrefix(d.Name(), ".")
		if d.IsDir() && isHidden {
			return fs.SkipDir
		}
		if !d.IsDir() && !isHidden && isWalk(strings.ToLower(d.Name())) {
			entries = append(entries, newEntry(folder, filepath.FromSlash(name)))
		}
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", folder, err)
	}
	return entries, nil
}

func isWalk(name string) bool {
	isTable := slices.Contains([]string{".csv", ".tsv", ".xlsx"}, filepath.Ext(strings.TrimSuffix(name, ".gz")))
	return isTable && name != indexName && !strings.HasSuffix(name, eventsSuffix) && !strings.HasSuffix(name, stepsSuffix)
}

func readIndex(r *table.Reader, folder string) (entries []Entry, err error) {
	files := r.Find("file", "path")
	if len(files) != 1 {
		return nil, fmt.Errorf("its columns are %s; an index needs one called file", table.List(r.Columns()))
	}
	people, sets, groups := r.Find("person", "subject", "patient"), r.Find("set", "dataset"), r.Find("group")
	text := func(columns []table.Column) string {
		if len(columns) == 0 {
			return ""
		}
		return r.Text(columns[0])
	}
	isListed := map[string]bool{}
	err = eachRow(r, func() error {
		name := filepath.Clean(filepath.FromSlash(strings.ReplaceAll(text(files), `\`, "/")))
		switch {
		case name == "." || !filepath.IsLocal(name):
			return r.CellError(files[0], errors.New("is no file in the index's folder; give its path from there"))
		case isListed[name]:
			return r.CellError(files[0], errors.New("is listed twice; keep one row"))
		}
		isListed[name] = true
		e := newEntry(folder, name)
		e.Person, e.Set = cmp.Or(text(people), e.Person), cmp.Or(text(sets), e.Set)
		if group := text(groups); group != "" {
			e.Set += ", " + group
		}
		entries = append(entries, e)
		return nil
	})
	return entries, err
}

func holdOut(entries []Entry) {
	people := map[string][]string{}
	for _, e := range entries {
		people[e.Set] = append(people[e.Set], e.Person)
	}
	for set, names := range people {
		slices.Sort(names)
		people[set] = slices.Compact(names)
	}
	for i, e := range entries {
		rank, _ := slices.BinarySearch(people[e.Set], e.Person)
		entries[i].IsHeldOut = rank%2 == 1
	}
}
