// Command scale runs each reader and analysis on a usual input and on ten times
// as much, and then gives the readers inputs past their limits. Each run is a
// process of its own. It needs Linux.
//
//	go run ./bench/scale [--write] [--only NAME] [--times N]
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/bench/internal/page"
)

// row makes an input of so many times the usual size in an empty folder.
type row struct {
	name      string
	prepare   func(ctx context.Context, dir string, times int) (task, error)
	isRefused bool
}

func main() {
	write := flag.Bool("write", false, "put the tables into "+page.Path)
	only := flag.String("only", "", "run only the rows whose names start so, such as \"read,score hrv\"")
	times := flag.Int("times", 10, "how many times the usual input")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	var err error
	if flag.Arg(0) == childWord {
		err = child(ctx)
	} else {
		err = run(ctx, *write, *only, *times)
	}
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "scale:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, write bool, only string, times int) error {
	rows, err := page.Choose(slices.Concat(readers(), analyses(), refusals()), func(r row) string { return r.name }, only)
	if err != nil {
		return err
	}
	if write && only != "" {
		return errors.New("--write needs the whole tables; leave out --only")
	}
	var tables strings.Builder
	show := func(text string) {
		fmt.Print(text)
		tables.WriteString(text)
	}
	show(fmt.Sprintf("Measured on %s. Each pair is the usual input, and %d times as much.\n\n", page.Machine(), times))
	show(page.Row("job", "input, MB", "time, ms", "peak memory, MB") + "|---|--:|--:|--:|\n")
	var failures []error
	for i, r := range rows {
		if r.isRefused && (i == 0 || !rows[i-1].isRefused) {
			show("\n" + page.Row("past a limit", "time, ms", "peak memory, MB") + "|---|--:|--:|\n")
		}
		line, err := r.line(ctx, times)
		if show(line); err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", r.name, err))
		}
	}
	if len(failures) > 0 || !write {
		return errors.Join(failures...)
	}
	return page.Write(page.Path, "bench/scale", tables.String())
}

func (r row) line(ctx context.Context, times int) (string, error) {
	usual, err := r.measure(ctx, 1)
	if err != nil {
		return "", err
	} else if r.isRefused {
		return page.Row(strings.TrimPrefix(r.name, refusePrefix), page.Figure(usual.Millis), page.Figure(usual.PeakMB)), nil
	}
	large, err := r.measure(ctx, times)
	if err != nil {
		return "", err
	}
	pair := func(a, b float64) string { return page.Figure(a) + " → " + page.Figure(b) }
	return page.Row(r.name, pair(usual.inputMB, large.inputMB), pair(usual.Millis, large.Millis), pair(usual.PeakMB, large.PeakMB)), nil
}

func (r row) measure(ctx context.Context, times int) (c cost, err error) {
	dir, err := os.MkdirTemp("", "ambula-scale-")
	if err != nil {
		return c, err
	}
	defer os.RemoveAll(dir)
	t, err := r.prepare(ctx, dir, times)
	if err != nil {
		return c, err
	}
	t.IsCapped = r.isRefused
	switch c, err = t.spawn(ctx); {
	case err != nil:
		return c, err
	case r.isRefused && !namesALimit.MatchString(c.Refusal):
		return c, fmt.Errorf("it was not refused for a limit: %q", c.Refusal)
	case !r.isRefused && c.Refusal != "":
		return c, fmt.Errorf("at %d times: %s", times, c.Refusal)
	}
	return c, filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		info, err := entry.Info()
		if err == nil && !entry.IsDir() {
			c.inputMB += float64(info.Size()) / 1e6
		}
		return err
	})
}
