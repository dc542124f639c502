package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"time"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/catalogue"
	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/format/signalfile"
)

const (
	childWord = "child"
	capKB     = 512 << 10
)

// task is one run: of a reader if it has a path, and otherwise of an analysis.
type task struct {
	SignalPath, ImagePath string

	Family   analysis.Family
	Name     string
	Files    []analysis.File
	Settings []analysis.Setting

	// IsCapped has the system end the process if it takes over capKB.
	IsCapped bool
}

type cost struct {
	Millis, PeakMB float64
	Refusal        string
	inputMB        float64
}

func (t task) spawn(ctx context.Context) (c cost, err error) {
	self, err := os.Executable()
	if err != nil {
		return c, err
	}
	command := exec.CommandContext(ctx, self, childWord)
	if t.IsCapped {
		command = exec.CommandContext(ctx, "sh", "-c", fmt.Sprintf(`ulimit -d %d && exec "$0" %s`, capKB, childWord), self)
	}
	request, _ := json.Marshal(t) // texts cannot fail
	command.Stdin = bytes.NewReader(request)
	answer, err := command.Output()
	if exit, isExit := errors.AsType[*exec.ExitError](err); isExit {
		return c, fmt.Errorf("%w: %.300s", err, exit.Stderr)
	} else if err != nil {
		return c, err
	}
	return c, json.Unmarshal(answer, &c)
}

// child reports its own peak, since the one that its parent is told includes the parent's.
func child(ctx context.Context) error {
	var t task
	if err := json.NewDecoder(os.Stdin).Decode(&t); err != nil {
		return err
	}
	began := time.Now()
	err := t.run(ctx)
	c := cost{Millis: time.Since(began).Seconds() * 1000}
	if err != nil {
		c.Refusal = err.Error()
	}
	status, err := os.ReadFile("/proc/self/status")
	peak := regexp.MustCompile(`VmHWM:\s*(\d+) kB`).FindSubmatch(status)
	if peak == nil {
		return errors.Join(errors.New("only Linux tells a process its peak memory"), err)
	}
	kibibytes, _ := strconv.ParseFloat(string(peak[1]), 64) // it is all digits
	c.PeakMB = kibibytes * 1024 / 1e6
	return json.NewEncoder(os.Stdout).Encode(c)
}

func (t task) run(ctx context.Context) (err error) {
	switch {
	case t.SignalPath != "":
		_, err = signalfile.Read(t.SignalPath, signalfile.Options{})
	case t.ImagePath != "":
		_, err = imagefile.Read(t.ImagePath)
	default:
		var d *analysis.Descriptor
		if d, err = catalogue.Find(t.Family, t.Name); err == nil {
			_, err = d.Run(ctx, analysis.Request{Files: t.Files, Settings: t.Settings, Seed: analysis.DefaultSeed})
		}
	}
	return err
}
