package record

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/bus"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const (
	publishTimeout = 2 * time.Second
	retryAfter     = 200 * time.Millisecond
)

// shipper carries one spool to JetStream, a chunk at a time.
type shipper struct {
	*Recorder
	subject, trackID string
	// isUnsure is set when a chunk may have been stored without our hearing of
	// it. Message ids guard against that only for two minutes, so we ask.
	isUnsure bool
	storedTo uint64
}

// ship returns a channel that is closed once the whole spool is stored.
func (r *Recorder) ship(s *spool, session bus.Session, trackID string, isRecovered bool) <-chan struct{} {
	sh := shipper{Recorder: r, subject: session.Record(r.service, trackID), trackID: trackID, isUnsure: isRecovered}
	stored := make(chan struct{})
	r.shippers.Go(func() {
		err := sh.drain(s)
		for range s.grew { // the file is the track's until it is finished
		}
		if err = errors.Join(err, s.file.Close()); err == nil {
			err = os.Remove(s.file.Name())
			close(stored)
		}
		if err != nil {
			r.log.Warn("a recording stays in the spool until the next start", "file", s.file.Name(), "error", err)
		}
	})
	return stored
}

func (sh *shipper) drain(s *spool) error {
	offset, index := int64(len(spoolHeader)), uint64(0)
	for isGrowing := true; isGrowing; {
		_, isGrowing = <-s.grew
		for offset < s.size.Load() {
			buffer := buffers.Get().(*[]byte)
			entry, err := readEntry(s.file, offset, *buffer)
			if err != nil {
				return err
			}
			offset, index = offset+int64(prefixBytes+len(entry)), index+1
			if err := sh.insist(entry, index); err != nil {
				return err
			}
			*buffer = entry
			buffers.Put(buffer)
		}
	}
	return nil
}

// insist tries until the chunk is stored or the recorder closes.
func (sh *shipper) insist(entry []byte, index uint64) error {
	for tries := 0; ; tries++ {
		err := sh.publish(entry, index)
		if sh.isFull.Store(bus.IsFull(err)); err == nil {
			return nil
		}
		if tries == 0 {
			sh.log.Warn("cannot store the recording now; it is spooled", "error", err)
		}
		sh.isUnsure = true
		sh.retried.Add(1)
		select {
		case <-sh.shipping.Done():
			return err
		case <-time.After(retryAfter):
		}
	}
}

// askWhatIsStored takes turns with the recorder's other shippers. If all asked a
// slow broker at once, its queue of questions would grow until none was answered in time.
func (sh *shipper) askWhatIsStored() error {
	sh.asking.Lock()
	defer sh.asking.Unlock()
	ctx, cancel := context.WithTimeout(sh.shipping, publishTimeout)
	defer cancel()
	// The broker may have come back with an empty store.
	if _, err := ensureStream(ctx, sh.store); err != nil {
		return err
	}
	last, err := sh.stream.GetLastMsgForSubject(ctx, sh.subject)
	if err == nil {
		var chunk pb.Chunk
		err = proto.Unmarshal(last.Data, &chunk)
		sh.storedTo = chunk.GetIndex()
	}
	if err != nil && !errors.Is(err, jetstream.ErrMsgNotFound) {
		return err
	}
	sh.isUnsure = false
	return nil
}

func (sh *shipper) publish(entry []byte, index uint64) error {
	if sh.isUnsure {
		if err := sh.askWhatIsStored(); err != nil {
			return err
		}
	}
	ctx, cancel := context.WithTimeout(sh.shipping, publishTimeout)
	defer cancel()
	if index <= sh.storedTo {
		return nil
	}
	if _, err := sh.store.Publish(ctx, sh.subject, entry, jetstream.WithMsgID(fmt.Sprintf("%s-%d", sh.trackID, index))); err != nil {
		return err
	}
	sh.stored.Add(1)
	return nil
}
