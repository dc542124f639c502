package record

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"time"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/clock"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const (
	// chunkBytes keeps a chunk well under NATS's 1 MB message.
	chunkBytes = 256 << 10
	// maxWaiting bounds memory while the disk is slow or full.
	maxWaiting = 64
	// EntryBytes is the size to state for a frame, an event or a pulse.
	EntryBytes = 64
)

// ErrNotStored means that a closed track is safe on disk, but not yet in JetStream.
var ErrNotStored = errors.New("the recording is spooled on disk, and will be stored when NATS is back")

// Track is one service's part of a recording. It is safe for concurrent use.
type Track struct {
	recorder *Recorder
	shipper  *shipper
	spooled  chan struct{}

	spooling  sync.Mutex // guards the fields below, and is held over the disk's work
	spool     *spool     // nil after the last turn
	turn      *time.Timer
	isNamed   bool // the spool's name is synced
	isFailing bool
	spoolErr  error // set before spooled is closed

	mu       sync.Mutex // guards the fields below
	waiting  []*pb.Chunk
	lastSize int
	lost     uint64
	isClosed bool
	entry    []byte // where each is encoded
}

// NewTrack starts a track, which the caller must close.
func (r *Recorder) NewTrack(session bus.Session) (*Track, error) {
	id := bus.NewID()
	s, err := createSpool(filepath.Join(r.dir, string(session)+"."+id+spoolSuffix), id)
	if err != nil {
		return nil, fmt.Errorf("cannot record: %w; free some space in the data folder", err)
	}
	t := &Track{recorder: r, shipper: r.newShipper(s, session, false), spool: s, spooled: make(chan struct{})}
	r.rota.add(1)
	t.spooling.Lock()
	defer t.spooling.Unlock()
	t.turn = time.AfterFunc(spoolEvery, t.takeTurn)
	return t, nil
}

// Add lets fill put an entry of about size bytes into the open chunk.
func (t *Track) Add(size int, fill func(*pb.Chunk)) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if chunk := t.roomFor(size); chunk != nil {
		fill(chunk)
	}
}

// roomFor returns the open chunk, or counts an entry as lost and returns nil. The mutex is held.
func (t *Track) roomFor(size int) *pb.Chunk {
	isFull := len(t.waiting) == 0 || t.lastSize+size > chunkBytes
	if t.isClosed || isFull && len(t.waiting) >= maxWaiting {
		t.lose()
		return nil
	}
	if isFull {
		t.waiting, t.lastSize = append(t.waiting, &pb.Chunk{}), 0
	}
	t.lastSize += size
	return t.waiting[len(t.waiting)-1]
}

func (t *Track) lose() {
	t.lost++
	t.recorder.lost.Add(1)
}

// Notice records something that a therapist should know.
func (t *Track) Notice(n *pb.Notice) {
	t.Add(EntryBytes+len(n.GetText()), func(c *pb.Chunk) { c.Notices = append(c.Notices, n) })
}

// Close ends the track and returns when it is on disk. It is safe twice.
func (t *Track) Close() {
	t.mu.Lock()
	if !t.isClosed {
		t.isClosed = true
		t.waiting = append(t.waiting, &pb.Chunk{End: &pb.TrackEnd{EntriesLost: t.lost}})
	}
	t.mu.Unlock()
	t.takeTurn()
}

// Stored waits, for at most Patience, until the track is closed and in JetStream.
func (t *Track) Stored(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, Patience)
	defer cancel()
	for _, step := range []<-chan struct{}{t.spooled, t.shipper.shipped} {
		select {
		case <-step:
		case <-ctx.Done():
			return ErrNotStored
		}
	}
	return t.spoolErr
}

// takeTurn spools what waits. It runs from a timer, so that a track needs no goroutine between its turns.
func (t *Track) takeTurn() {
	t.spooling.Lock()
	defer t.spooling.Unlock()
	if t.spool == nil {
		return
	}
	if !t.isNamed {
		t.spool.syncName()
		t.isNamed = true
	}
	rota := &t.recorder.rota
	next := clock.Now() + rota.book(clock.Now())
	isLast, err := t.flush()
	if err != nil && !t.isFailing {
		t.recorder.log.Error("cannot spool the recording", "error", err)
	}
	t.isFailing = err != nil
	t.shipper.tell(isLast)
	if !isLast {
		t.turn.Reset(next - clock.Now())
		return
	}
	if err != nil {
		t.spoolErr = fmt.Errorf("the end of the recording is lost: %w", err)
	}
	t.turn.Stop()
	rota.add(-1)
	t.spool = nil
	close(t.spooled)
}

// flush spools the waiting chunks, and keeps them for the next try if it cannot.
func (t *Track) flush() (isLast bool, err error) {
	t.mu.Lock()
	chunks, isLast := t.waiting, t.isClosed
	t.waiting = nil
	t.mu.Unlock()
	if err = t.spool.append(chunks...); err != nil {
		t.mu.Lock()
		defer t.mu.Unlock()
		t.waiting = append(chunks, t.waiting...)
		return isLast, err
	}
	for _, chunk := range chunks {
		if spare := []byte(chunk.ProtoReflect().GetUnknown()); spare != nil {
			t.recorder.spares.Put(&spare)
		}
	}
	return isLast, nil
}
