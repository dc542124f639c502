// Command peers times each heavy job beside the tool that people use for it
// today, on the same input, and fails unless their results agree.
//
//	go run ./bench/peers [--write] [--only NAME] [--cpu-profile FILE]
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"os/signal"
	"runtime"
	"runtime/pprof"
	"slices"
	"strings"
	"time"

	"github.com/ambula-rehab/ambula/bench/internal/page"
)

// Each side runs once to warm up, and then at least leastRuns times and for leastTime. Its best counts.
const (
	leastRuns = 3
	leastTime = 700 * time.Millisecond
)

func main() {
	write := flag.Bool("write", false, "put the table into "+page.Path)
	only := flag.String("only", "", "run only the jobs whose names match, such as nmf,svm")
	python := flag.String("python", "/usr/bin/python3", "the Python that has the peers")
	profile := flag.String("cpu-profile", "", "write a profile of ambula's side")
	flag.Parse()
	if err := run(*write, *only, *python, *profile); err != nil {
		fmt.Fprintln(os.Stderr, "peers:", err)
		os.Exit(1)
	}
}

func run(write bool, only, python, profile string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	chosen, err := page.Choose(jobs, func(j job) string { return j.name }, only)
	if err != nil {
		return err
	}
	if write && only != "" {
		return errors.New("--write needs the whole table; leave out --only")
	}
	if profile != "" {
		file, err := os.Create(profile)
		if err != nil {
			return err
		}
		defer file.Close()
		if err := pprof.StartCPUProfile(file); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	var table strings.Builder
	show := func(text string) {
		fmt.Print(text)
		table.WriteString(text)
	}
	show("Measured on " + page.Machine() + ".\n\n")
	show(page.Row("job", "input", "peer", "peer, ms", "ambula, ms", "times as fast", "on one core", "difference") + "|---|---|---|--:|--:|--:|--:|---|\n")
	for _, j := range chosen {
		row, err := j.measure(ctx, python)
		if err != nil {
			return fmt.Errorf("%s: %w", j.name, err)
		}
		show(row)
	}
	if write {
		return page.Write(page.Path, "bench/peers", table.String())
	}
	return nil
}

func (j job) measure(ctx context.Context, python string) (row string, err error) {
	dir, err := os.MkdirTemp("", "ambula-peers-")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(dir)
	ours, err := j.prepare(ctx, folder(dir))
	if err != nil {
		return "", err
	}
	theirs, err := runPeer(ctx, python, j.name, folder(dir))
	if err != nil {
		return "", err
	}
	onAllS, result, err := best(ours, runtime.GOMAXPROCS(0))
	if err != nil {
		return "", err
	}
	onOneS, onOne, err := best(ours, 1)
	if err != nil {
		return "", err
	}
	if !slices.Equal(result, onOne) {
		return "", errors.New("the result on one core differs from that on all")
	}
	if len(result) != len(theirs.result) {
		return "", fmt.Errorf("ambula gives %d values, and the peer %d", len(result), len(theirs.result))
	}
	difference := j.agreement.of(result, theirs.result)
	if !(difference <= j.most) {
		return "", fmt.Errorf("the results differ by %g %s, and may by %g", difference, j.agreement.unit, j.most)
	}
	differs := "none"
	if difference > 0 {
		differs = fmt.Sprintf("%.0e %s", difference, j.agreement.unit)
	}
	return page.Row(j.title, j.input, theirs.Name, page.Figure(1000*theirs.Seconds), page.Figure(1000*onAllS),
		page.Figure(theirs.Seconds/onAllS), page.Figure(theirs.Seconds/onOneS), differs), nil
}

func best(ours work, cores int) (seconds float64, result []float64, err error) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
	values, err := ours()
	if err != nil {
		return 0, nil, err
	}
	result, seconds = values(), math.Inf(1)
	for runs, began := 0, time.Now(); err == nil && (runs < leastRuns || time.Since(began) < leastTime); runs++ {
		start := time.Now()
		_, err = ours()
		seconds = min(seconds, time.Since(start).Seconds())
	}
	return seconds, result, err
}
