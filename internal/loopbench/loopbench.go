// Package loopbench measures the loop: simulated people walk through the real
// services with recording on, and then through a bare relay on the same broker.
package loopbench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"os"
	"slices"
	"time"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/host"
)

const (
	// warmUp is added before and after each walk, and as many commands as it surely holds are not
	// counted, one at each third sample. The crowd gathers in the first, and memory is read in the second.
	warmUp         = 2 * time.Second
	warmUpCommands = 66

	maxWalkers = 2000
	maxSeconds = 3500
	// maxWalkerSeconds keeps the simulated frames, and their recording, near 1 GB each.
	maxWalkerSeconds = 100_000
)

// Settings say what to measure.
type Settings struct {
	Walkers int
	Seconds float64
	// IsSoak follows memory over time, and arms again a stimulator that has latched.
	IsSoak  bool
	NoFloor bool
	// Imaging, if set, has its example run as jobs all the while.
	Imaging *analysis.Descriptor
	// DataDir is where the run's own folder is made, and removed. Empty means the temporary folder.
	DataDir string
	// Services returns the loop's services, with an emulated stimulator for each id.
	Services func(deviceIDs []string) []host.Service
	Log      *slog.Logger
	// OnStage hears what is being done.
	OnStage func(string)
}

// Validate reports the first setting that is out of range.
func (s Settings) Validate() error {
	switch {
	case s.Walkers < 1 || s.Walkers > maxWalkers:
		return fmt.Errorf("--walkers %d: use 1 to %d", s.Walkers, maxWalkers)
	case !(s.Seconds >= 1 && s.Seconds <= maxSeconds):
		return fmt.Errorf("--seconds %g: use 1 to %d", s.Seconds, maxSeconds)
	case float64(s.Walkers)*s.Seconds > maxWalkerSeconds:
		return fmt.Errorf("%d walkers for %g s is too much to hold; keep walkers × seconds to %d", s.Walkers, s.Seconds, maxWalkerSeconds)
	}
	return nil
}

func (s Settings) length() time.Duration { return time.Duration(s.Seconds * float64(time.Second)) }

// walk is the measured length with its two margins.
func (s Settings) walk() time.Duration { return warmUp + s.length() + warmUp }

// Result is what was measured.
type Result struct {
	Walkers int     `json:"walkers"`
	Seconds float64 `json:"seconds"`
	// Loop and Floor run from when a frame was due to its command's arrival. Each is nil if no command came.
	Loop  *Latency `json:"loop_ms"`
	Floor *Latency `json:"floor_ms,omitempty"`

	FramesSent uint64 `json:"frames_sent"`
	// FramesLost counts those that gpd never got, and those that were not recorded.
	FramesLost  uint64 `json:"frames_lost"`
	FramesStale uint64 `json:"frames_stale"`
	Pulses      int    `json:"pulses"`
	// Stops counts the times that a stimulator latched, as it does when the loop falls behind.
	Stops int `json:"stops"`

	LoopCost  Cost  `json:"loop_cost"`
	FloorCost *Cost `json:"floor_cost,omitempty"`
	// WalkerMB is the growth of the live memory, and WalkerResidentMB of the process's.
	WalkerMB         float64  `json:"memory_per_walker_mb"`
	WalkerResidentMB float64  `json:"resident_per_walker_mb"`
	Memory           []Memory `json:"memory"`
	RecordedMB       float64  `json:"recorded_mb"`
	ImagingJobs      *int     `json:"imaging_jobs,omitempty"`
}

// Latency is in milliseconds.
type Latency struct {
	P50   float64 `json:"p50"`
	P99   float64 `json:"p99"`
	Max   float64 `json:"max"`
	Count int     `json:"count"`
}

// summarise takes each walker's latencies, in the order in which they came.
func summarise(walkers [][]time.Duration) *Latency {
	var all []time.Duration
	for _, own := range walkers {
		if len(own) > 2*warmUpCommands {
			all = append(all, own[warmUpCommands:len(own)-warmUpCommands]...)
		}
	}
	if len(all) == 0 {
		return nil
	}
	slices.Sort(all)
	at := func(share float64) float64 {
		return float64(all[int(math.Ceil(share*float64(len(all))))-1].Microseconds()) / 1000
	}
	return &Latency{P50: at(0.5), P99: at(0.99), Max: at(1), Count: len(all)}
}

// Run starts the services in this process, measures, and leaves nothing behind.
func Run(ctx context.Context, s Settings) (_ *Result, err error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	parent := cmp.Or(s.DataDir, os.TempDir())
	_ = os.MkdirAll(parent, 0o700) // MkdirTemp has the error
	dir, err := os.MkdirTemp(parent, "ambula-bench-")
	if err != nil {
		return nil, fmt.Errorf("cannot make a folder for the recordings (%w); name another with --data", err)
	}
	defer os.RemoveAll(dir)
	ids := make([]string, s.Walkers)
	for i := range ids {
		ids[i] = fmt.Sprint("walker-", i+1)
	}
	h, err := host.Start(host.Config{DataDir: dir, GRPCAddr: host.AnyLoopbackPort, HTTPAddr: host.AnyLoopbackPort, Log: s.Log}, s.Services(ids)...)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, h.Close()) }()
	conn, err := h.Dial(h.GRPCAddr)
	if err != nil {
		return nil, err
	}
	defer conn.Close()

	r := &Result{Walkers: s.Walkers, Seconds: s.Seconds}
	if s.Imaging != nil {
		stop, startErr := keepImaging(ctx, conn, s.Imaging, dir)
		if startErr != nil {
			return nil, startErr
		}
		defer func() {
			done, jobErr := stop()
			r.ImagingJobs, err = &done, errors.Join(err, jobErr)
		}()
	}
	if err := measureLoop(ctx, s, h, conn, ids, r); err != nil {
		return nil, err
	}
	if !s.NoFloor {
		s.OnStage("the bare relay")
		err = measureFloor(ctx, s, h, r)
	}
	return r, err
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}
