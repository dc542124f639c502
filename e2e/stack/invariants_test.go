//go:build linux

package stack

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// longestTail is the 270 ms of docs/safety.md, and time for an emulator on a busy machine to read its port.
const longestTail = 270*time.Millisecond + 500*time.Millisecond

// checkSilence refuses a pulse while no lease could be renewed.
func checkSilence(log []pulse, from, until time.Time) error {
	for _, p := range log {
		if p.at.After(from.Add(longestTail)) && p.at.Before(until) {
			return fmt.Errorf("a pulse came %v after the last lease could have been given", p.at.Sub(from))
		}
	}
	return nil
}

// checkLatched refuses a pulse of an arming that had lost its controller.
func checkLatched(log []pulse, widthUS int, lost time.Time) error {
	return checkSilence(slices.DeleteFunc(slices.Clone(log), func(p pulse) bool { return p.widthUS != widthUS }), lost, time.Now())
}

// checkOneController refuses a pulse that another walk's controller asked for, and an arming that comes back.
func checkOneController(log []pulse, walks []*walk) error {
	current := 0
	for _, p := range log {
		i := slices.IndexFunc(walks, func(w *walk) bool { return w.widthUS == p.widthUS })
		if i < current {
			return fmt.Errorf("at %v a pulse of %d µs came after walk %d had begun", p.at, p.widthUS, current)
		}
		if current = i; p.channel != walks[i].channel {
			return fmt.Errorf("at %v channel %d got a pulse, which walk %d's controller never asks for", p.at, p.channel, i)
		}
	}
	return nil
}

// checkRecording refuses a gap or a repeat in any track or in either foot's frames, and returns the count of frames.
func checkRecording(chunks []*pb.Chunk) (frames uint64, err error) {
	last, next := map[string]*pb.Chunk{}, map[pb.Side]time.Duration{}
	for _, c := range chunks {
		if before := last[c.GetTrackId()]; c.GetIndex() != before.GetIndex()+1 || c.GetEnd().GetEntriesLost() > 0 {
			return 0, fmt.Errorf("chunk %d of track %s follows chunk %d, and has lost %d entries", c.GetIndex(), c.GetTrackId(), before.GetIndex(), c.GetEnd().GetEntriesLost())
		}
		last[c.GetTrackId()] = c
		for _, f := range c.GetFrames() {
			at := time.Duration(f.GetTimeNs())
			if (at - next[f.GetSide()]).Abs() >= framePeriod*3/4 {
				return 0, fmt.Errorf("a frame of %v stands in the place of %v", at, next[f.GetSide()])
			}
			next[f.GetSide()], frames = at+framePeriod, frames+1
		}
	}
	for id, c := range last {
		if c.GetEnd() == nil {
			return 0, fmt.Errorf("track %s has no end", id)
		}
	}
	return frames, nil
}

func TestTheInvariantsCanFail(t *testing.T) {
	start := time.Now().Add(-time.Minute)
	at := func(seconds time.Duration, channel, widthUS int) pulse {
		return pulse{start.Add(seconds * time.Second), channel, widthUS}
	}
	walks := []*walk{{widthUS: 100, channel: 1}, {widthUS: 101, channel: 2}}
	good := []pulse{at(0, 1, 100), at(5, 2, 101)}
	chunk := func(index uint64, frame time.Duration, end *pb.TrackEnd) *pb.Chunk {
		return &pb.Chunk{Index: index, End: end, Frames: []*pb.Frame{{TimeNs: int64(frame * framePeriod)}}}
	}
	after := func(c *pb.Chunk) error { _, err := checkRecording([]*pb.Chunk{chunk(1, 0, nil), c}); return err }
	end := &pb.TrackEnd{}
	for name, err := range map[string]error{
		"good: silence":           checkSilence(good, start, start.Add(4*time.Second)),
		"a pulse in the silence":  checkSilence(good, start, start.Add(6*time.Second)),
		"good: a new arming":      checkLatched(good, 100, start),
		"no latch":                checkLatched(good, 101, start),
		"good: one after another": checkOneController(good, walks),
		"an old controller":       checkOneController(append(good, at(6, 1, 101)), walks),
		"an old arming":           checkOneController(append(good, at(6, 1, 100)), walks),
		"an unknown arming":       checkOneController([]pulse{at(0, 1, 350)}, walks),
		"good: a whole recording": after(chunk(2, 1, end)),
		"a lost chunk":            after(chunk(3, 1, end)),
		"a doubled chunk":         after(chunk(1, 1, end)),
		"a lost frame":            after(chunk(2, 2, end)),
		"a doubled frame":         after(chunk(2, 0, end)),
		"a lost tail":             after(chunk(2, 1, nil)),
	} {
		if (err == nil) != strings.HasPrefix(name, "good") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
