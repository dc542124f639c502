// Package page prints a benchmark's table, and puts it into the docs.
package page

import (
	"fmt"
	"math"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// Path is the page that holds the tables, from the top of the checkout.
const Path = "docs/performance.md"

// Row is a line of a Markdown table.
func Row(cells ...string) string { return "| " + strings.Join(cells, " | ") + " |\n" }

// Figure rounds to two digits, but keeps all of a whole number.
func Figure(v float64) string {
	if !(v > 0) {
		return "0"
	}
	return strconv.FormatFloat(v, 'f', max(0, 1-int(math.Floor(math.Log10(v)))), 64)
}

// Machine names what the figures were measured on.
func Machine() string {
	processor := runtime.GOARCH
	info, _ := os.ReadFile("/proc/cpuinfo") // only Linux has it
	if name := regexp.MustCompile(`model name\s*: (.+)`).FindSubmatch(info); name != nil {
		processor = string(name[1])
	}
	return fmt.Sprintf("%d cores (%s, %s)", runtime.GOMAXPROCS(0), processor, runtime.GOOS)
}

// Write replaces what stands between <!-- marker --> and the next <!-- end --> in a file.
func Write(path, marker, table string) error {
	content, err := os.ReadFile(path)
	if err != nil {
		return fmt.Errorf("%w; run this from the top of the checkout", err)
	}
	start, end := "<!-- "+marker+" -->\n", "<!-- end -->"
	before, rest, _ := strings.Cut(string(content), start)
	_, after, isMarked := strings.Cut(rest, end)
	if !isMarked {
		return fmt.Errorf("%s has no place for the table; add the lines %s and %s", path, strings.TrimSpace(start), end)
	}
	return os.WriteFile(path, []byte(before+start+table+end+after), 0o644)
}

// Choose returns the rows whose names start with one of a list with commas. An empty list takes all.
func Choose[T any](rows []T, name func(T) string, list string) ([]T, error) {
	var chosen []T
	var names []string
	for _, row := range rows {
		names = append(names, name(row))
		if slices.ContainsFunc(strings.Split(list, ","), func(start string) bool { return strings.HasPrefix(name(row), start) }) {
			chosen = append(chosen, row)
		}
	}
	if chosen == nil {
		return nil, fmt.Errorf("--only %s names nothing; choose among %s", list, strings.Join(names, ", "))
	}
	return chosen, nil
}
