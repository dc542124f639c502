package worker

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/format/tablesignal"
	"github.com/ambula-rehab/ambula/internal/format/walk"
	"github.com/ambula-rehab/ambula/internal/record"
	"github.com/ambula-rehab/ambula/internal/therapy"
)

// laySession writes a recording as CSV: its frames for a walk, and for signals
// its live sensors' own channels with their markers, or its frames if it has no such sensor.
func (b *bench) laySession(ctx context.Context, id string, kind analysis.InputKind, dir string) (path string, isSimulated bool, err error) {
	session, err := bus.ParseSession(id)
	if err != nil {
		return "", false, refusef("%v", err)
	}
	var (
		recording therapy.Recording
		signals   record.Signals
	)
	for chunk, err := range b.Recorder.Read(ctx, session) {
		if err != nil {
			return "", false, err
		}
		recording.Add(chunk)
		if kind != analysis.SignalInput {
			continue
		}
		if err := signals.Add(chunk); err != nil {
			return "", false, refusef("session %s: %v", id, err)
		}
	}
	write := func(w io.Writer) error { return walk.WriteFrames(w, recording.Frames) }
	switch sensors := record.Join(signals.Take()); {
	case len(sensors.Channels) > 0:
		write = func(w io.Writer) error { return tablesignal.WriteMarked(w, sensors) }
	case recording.Protocol != nil:
		return "", false, refusef("the session %s is a sensory protocol that recorded nothing for this analysis", id)
	case recording.Source == nil && len(recording.Frames) == 0:
		return "", false, refusef("nothing is recorded of the session %s; check its id", id)
	case len(recording.Frames) == 0:
		return "", false, refusef("the session %s recorded no frames of a walk; check its sensors", id)
	}
	path = filepath.Join(dir, "session-"+id+".csv")
	return path, recording.IsSimulated(), writeFile(path, write)
}

func writeFile(path string, write func(io.Writer) error) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	buffered := bufio.NewWriter(file)
	return errors.Join(write(buffered), buffered.Flush(), file.Close())
}
