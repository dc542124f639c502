// Package record keeps what happens in a session. Each service adds entries to
// a track; the track goes to a spool on disk, and from there to JetStream, in
// order and once. Adding an entry never waits for the disk or the broker.
package record

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"go.opentelemetry.io/otel/attribute"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/telemetry"
)

// FormatVersion is written into every chunk.
const FormatVersion = 1

const (
	streamName = "AMBULA_RECORDINGS"
	// Patience is how long a caller waits for a track to be stored. After that
	// it stays in the spool, and is stored when the broker is back.
	Patience = 5 * time.Second
)

// Recorder owns one service's spool. It is safe for concurrent use.
type Recorder struct {
	service, dir string
	store        jetstream.JetStream
	stream       jetstream.Stream
	log          *slog.Logger
	// recovered holds the sessions that Open found in the spool, and does not change after it.
	recovered map[bus.Session]bool

	lost, stored, retried telemetry.Counter
	// isFull is set while the latest chunk was refused for want of room.
	isFull atomic.Bool
	rota   rota
	// spares holds, as *[]byte, the memory of encoded entries that have been spooled.
	spares sync.Pool

	shipping     context.Context
	stopShipping context.CancelFunc
	shippers     sync.WaitGroup
	asking       sync.Mutex // held by the shipper that is asking the broker what it has
}

// Open makes the stream if there is none, and starts storing whatever an
// earlier process left in the service's spool.
func Open(ctx context.Context, h *host.Host, service string) (*Recorder, error) {
	dir, err := h.Folder("spool", service)
	if err != nil {
		return nil, err
	}
	label := attribute.String("service", service)
	r := &Recorder{
		service: service, dir: dir, store: h.Store, log: h.Log.With("service", service), recovered: map[bus.Session]bool{},
		lost:    h.Metrics.Drops(service, "record_entry", "spool_full"),
		stored:  h.Metrics.Counter("ambula.record.chunks", "Chunks that JetStream acknowledged.", label),
		retried: h.Metrics.Counter("ambula.record.retries", "Failed tries to store a chunk, which stays in the spool.", label),
	}
	if r.stream, err = ensureStream(ctx, h.Store); err != nil {
		return nil, fmt.Errorf("cannot open the recordings (%w); NATS needs JetStream, as in nats-server -js", err)
	}
	r.shipping, r.stopShipping = context.WithCancel(context.Background())
	if err := r.recoverSpools(); err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

// ensureStream leaves an existing stream as its operator has set it.
func ensureStream(ctx context.Context, js jetstream.JetStream) (jetstream.Stream, error) {
	stream, err := js.Stream(ctx, streamName)
	if !errors.Is(err, jetstream.ErrStreamNotFound) {
		return stream, err
	}
	return js.CreateStream(ctx, jetstream.StreamConfig{
		Name:     streamName,
		Subjects: []string{bus.Session("*").Record("*", "*")},
		Storage:  jetstream.FileStorage,
		// A full store refuses new chunks; it never drops old recordings.
		Discard: jetstream.DiscardNew,
	})
}

func (r *Recorder) recoverSpools() error {
	entries, err := os.ReadDir(r.dir)
	if err != nil {
		return fmt.Errorf("cannot read the spool: %w", err)
	}
	for _, entry := range entries {
		name, isSpool := strings.CutSuffix(entry.Name(), spoolSuffix)
		session, id, _ := strings.Cut(name, ".")
		if _, err := bus.ParseSession(id); !isSpool || err != nil {
			continue // such as a copy that someone made
		}
		if _, err := bus.ParseSession(session); err != nil {
			continue
		}
		r.recovered[bus.Session(session)] = true
		s, err := recoverSpool(filepath.Join(r.dir, entry.Name()), id)
		if err != nil {
			// An old file must not keep a gateway from starting, and so from stopping.
			r.log.Error("a spool file is left as it is", "error", err)
			continue
		}
		r.log.Info("storing what an earlier run spooled", "session", session)
		r.newShipper(s, bus.Session(session), true).tell(true)
	}
	return nil
}

// Close waits a little for closed tracks to be stored. What is not stays in the
// spool for the next Open. It is safe twice.
func (r *Recorder) Close() {
	giveUp := time.AfterFunc(Patience, r.stopShipping)
	defer giveUp.Stop()
	if !r.store.Conn().IsConnected() {
		r.stopShipping()
	}
	r.shippers.Wait()
	r.stopShipping()
}
