package batch

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/index"
)

// MaxGroups keeps the pairs of groups to a number that a report can show.
const MaxGroups = 20

var personColumns = []string{"person", "patient", "subject", "participant"}

// Files returns a run for each file, in no group.
func Files(paths []string) ([]Run, error) {
	runs := make([]Run, len(paths))
	for i, path := range paths {
		runs[i].File = path
	}
	return runs, checkPlan(runs)
}

// FromTable returns the runs that a table of file, group and person lists, or
// those of them that are among the paths, if there are any. A column with the
// name of one of the analysis's flags sets it for its row.
func FromTable(d *analysis.Descriptor, table string, paths []string) (runs []Run, warnings []string, err error) {
	listing, err := index.Read(table, index.Options{Columns: []string{"file|path|image", "group|condition"}})
	if err != nil {
		return nil, nil, err
	}
	groups, people := spellings{}, spellings{}
	for _, row := range listing.Rows {
		r := Run{Group: groups.first(row.Text("group"))}
		for _, column := range personColumns {
			r.Person = cmp.Or(r.Person, people.first(row.Text(column)))
		}
		if r.File, err = row.Path("file"); err != nil {
			r.File = row.Text("file")
		}
		if err = cmp.Or(err, r.takeFlags(d, row)); err != nil {
			r.Error = err.Error()
		}
		runs = append(runs, r)
	}
	if err := checkPlan(runs); err != nil {
		return nil, nil, fmt.Errorf("%s: %w", table, err)
	}
	if len(paths) > 0 {
		runs = among(runs, paths)
	}
	return runs, listing.Warnings, checkPlan(runs)
}

func (r *Run) takeFlags(d *analysis.Descriptor, row index.Row) error {
	for _, p := range d.New().Params() {
		if value := row.Text(analysis.Key(p.Name)); value != "" {
			if err := p.Set(value); err != nil {
				return row.Errorf("%s %.40q: %w", p.Name, value, err)
			}
			r.Settings = append(r.Settings, analysis.Setting{Name: p.Name, Value: value})
		}
	}
	for _, in := range d.Inputs[1:] {
		if column := analysis.Key(in.Name); row.Text(column) != "" {
			path, err := row.Path(column)
			if err != nil {
				return err
			}
			r.Others = append(r.Others, analysis.File{Input: in.Name, Path: path})
		}
	}
	return nil
}

func among(listed []Run, paths []string) []Run {
	byPath := map[string]Run{}
	for _, r := range listed {
		byPath[identity(r.File)] = r
	}
	runs := make([]Run, len(paths))
	for i, path := range paths {
		runs[i] = byPath[identity(path)]
		runs[i].File = path
	}
	return runs
}

// FromPatterns returns a run for each file that a NAME=PATTERN matches. Given
// paths, the patterns sort those, by their whole path or their name alone.
func FromPatterns(patterns, paths []string) ([]Run, error) {
	var runs []Run
	groups := spellings{}
	for _, text := range patterns {
		name, pattern, _ := strings.Cut(text, "=")
		if name = strings.TrimSpace(name); name == "" || pattern == "" {
			return nil, fmt.Errorf("--group %s: write it as NAME=PATTERN, such as 'before=walks/*-pre.csv'", text)
		}
		matches, err := match(pattern, paths)
		if err != nil || len(matches) == 0 {
			return nil, fmt.Errorf("--group %s matches no file; * stands for any letters within one folder", text)
		}
		for _, path := range matches {
			runs = append(runs, Run{File: path, Group: groups.first(name)})
		}
	}
	if err := checkPlan(runs); err != nil || len(paths) == 0 {
		return runs, err
	}
	grouped := map[string]bool{}
	for _, r := range runs {
		grouped[r.File] = true
	}
	for _, path := range paths {
		if !grouped[path] {
			runs = append(runs, Run{File: path})
		}
	}
	return runs, checkPlan(runs)
}

func match(pattern string, paths []string) ([]string, error) {
	if len(paths) > 0 {
		return slices.DeleteFunc(slices.Clone(paths), func(path string) bool {
			isWhole, _ := filepath.Match(filepath.Clean(pattern), filepath.Clean(path)) // a bad pattern matches nothing
			isName, _ := filepath.Match(pattern, filepath.Base(path))
			return !isWhole && !isName
		}), nil
	}
	// No shell has seen the pattern, so this does what one would.
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(pattern, "~/") {
		pattern = home + pattern[1:]
	}
	matches, err := filepath.Glob(pattern)
	isHidden := func(path string) bool { return strings.HasPrefix(filepath.Base(path), ".") }
	return slices.DeleteFunc(matches, func(path string) bool { return isHidden(path) && !isHidden(pattern) }), err
}

// checkPlan lets a file come twice only with other settings, as for each of its legs.
func checkPlan(runs []Run) error {
	if len(runs) > analysis.MaxFiles {
		return fmt.Errorf("there are %d files, and one command takes %d; split them", len(runs), analysis.MaxFiles)
	}
	isListed, isGroup := map[string]bool{}, map[string]bool{"": true}
	for _, r := range runs {
		key := fmt.Sprint(identity(r.File), r.Settings, r.Others)
		if isListed[key] {
			return fmt.Errorf("%s is given twice, or is in two groups; give it once", r.File)
		}
		if isListed[key], isGroup[r.Group] = true, true; len(isGroup)-1 > MaxGroups {
			return fmt.Errorf("there are more than %d groups; check that each names a group and not a person", MaxGroups)
		}
	}
	return nil
}

func identity(path string) string {
	if whole, err := filepath.Abs(path); err == nil {
		return whole
	}
	return path
}

// spellings takes "Control" and "control" for one name.
type spellings map[string]string

func (s spellings) first(name string) string {
	key := strings.ToLower(name)
	s[key] = cmp.Or(s[key], name)
	return s[key]
}
