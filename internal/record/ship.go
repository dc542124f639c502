package record

import (
	"context"
	"errors"
	"fmt"
	"os"
	"sync"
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

// shipper carries one spool to JetStream, a chunk at a time. It has a goroutine only while it
// has work, because the loop waits while the garbage collector reads each goroutine's stack.
type shipper struct {
	*Recorder
	spool   *spool
	subject string
	// shipped is closed once the whole spool is stored.
	shipped chan struct{}

	// isUnsure is set when a chunk may have been stored without our hearing of
	// it. Message ids guard against that only for two minutes, so we ask.
	isUnsure        bool
	storedTo, index uint64
	offset          int64
	err             error

	mu                           sync.Mutex // guards the fields below
	isRunning, hasGrown, isWhole bool
}

// newShipper must be told in the end that the spool is whole.
func (r *Recorder) newShipper(s *spool, session bus.Session, isRecovered bool) *shipper {
	r.shippers.Add(1)
	return &shipper{
		Recorder: r, spool: s, subject: session.Record(r.service, s.trackID), shipped: make(chan struct{}),
		isUnsure: isRecovered, offset: int64(len(spoolHeader)),
	}
}

// tell says that the spool has grown, and whether for the last time.
func (sh *shipper) tell(isWhole bool) {
	sh.mu.Lock()
	defer sh.mu.Unlock()
	if sh.hasGrown, sh.isWhole = true, isWhole; !sh.isRunning {
		sh.isRunning = true
		go sh.run()
	}
}

func (sh *shipper) run() {
	for {
		sh.mu.Lock()
		hasGrown, isWhole := sh.hasGrown, sh.isWhole
		sh.isRunning, sh.hasGrown = hasGrown, false
		sh.mu.Unlock()
		if !hasGrown {
			return
		}
		if sh.err == nil {
			sh.err = sh.drain()
		}
		if isWhole {
			sh.finish()
			return
		}
	}
}

func (sh *shipper) finish() {
	defer sh.shippers.Done()
	file := sh.spool.file
	err := errors.Join(sh.err, file.Close())
	if err == nil {
		err = os.Remove(file.Name())
		close(sh.shipped)
	}
	if err != nil {
		sh.log.Warn("a recording stays in the spool until the next start", "file", file.Name(), "error", err)
	}
}

func (sh *shipper) drain() error {
	for sh.offset < sh.spool.size.Load() {
		buffer := buffers.Get().(*[]byte)
		entry, err := readEntry(sh.spool.file, sh.offset, *buffer)
		if err != nil {
			return err
		}
		sh.offset, sh.index = sh.offset+int64(prefixBytes+len(entry)), sh.index+1
		if err := sh.insist(entry, sh.index); err != nil {
			return err
		}
		*buffer = entry
		buffers.Put(buffer)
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
	if _, err := sh.store.Publish(ctx, sh.subject, entry, jetstream.WithMsgID(fmt.Sprintf("%s-%d", sh.spool.trackID, index))); err != nil {
		return err
	}
	sh.stored.Add(1)
	return nil
}
