package backup

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	chunkBytes = 128 << 10
	// heardWithin is under the 5 s for which NATS waits for a chunk.
	heardWithin   = 4 * time.Second
	askAgainAfter = 10 * time.Millisecond
	// A service that has only started has put its own token here, which is no loss.
	tokensStream = "KV_AMBULA_TOKENS"
)

// Options says how a backup is restored.
type Options struct {
	Replicas int
	// MayReplace allows deleting what is stored there now.
	MayReplace bool
}

// Restore checks a backup's hashes, and only then makes its streams the server's.
// No service may be running on that server.
func Restore(ctx context.Context, js jetstream.JetStream, dir string, o Options) (Manifest, error) {
	m, err := Verify(dir)
	if err != nil {
		return m, err
	}
	present, err := Streams(ctx, js)
	if err != nil {
		return m, fmt.Errorf("cannot list the streams: %w", err)
	}
	for _, info := range present {
		if info.State.Msgs > 0 && info.Config.Name != tokensStream && !o.MayReplace {
			return m, fmt.Errorf("%s already holds %d entries, so nothing was restored; restore to an empty place, or add --replace to delete all that is there", info.Config.Name, info.State.Msgs)
		}
	}
	for _, info := range present {
		if err := js.DeleteStream(ctx, info.Config.Name); err != nil {
			return m, fmt.Errorf("cannot clear %s: %w", info.Config.Name, err)
		}
	}
	for _, s := range m.Streams {
		s.Config.Replicas = max(o.Replicas, 1)
		if err := restoreStream(ctx, js.Conn(), s, dir); err != nil {
			return m, fmt.Errorf("cannot restore %s (%w); mend that, and restore again with --replace", s.Config.Name, err)
		}
	}
	return m, nil
}

func restoreStream(ctx context.Context, conn *nats.Conn, s Stream, dir string) error {
	file, err := os.Open(s.path(dir))
	if err != nil {
		return err
	}
	defer file.Close()
	request, err := json.Marshal(struct {
		Config jetstream.StreamConfig `json:"config"`
		State  jetstream.StreamState  `json:"state"`
	}{s.Config, s.State})
	if err != nil {
		return err
	}
	begun, err := ask(ctx, conn, "$JS.API.STREAM.RESTORE."+s.Config.Name, request)
	for err == nil {
		var chunk []byte
		if chunk, err = io.ReadAll(io.LimitReader(file, chunkBytes)); err != nil {
			break
		}
		// The empty chunk at the end is answered with the stream as it was made.
		var made answer
		if made, err = deliver(ctx, conn, begun.DeliverSubject, chunk); err == nil && len(chunk) == 0 {
			// Retention may have deleted some since.
			if made.State.LastSeq < s.State.LastSeq || made.State.Msgs < s.State.Msgs && s.Config.MaxAge == 0 {
				return fmt.Errorf("NATS has %d entries of the backup's %d", made.State.Msgs, s.State.Msgs)
			}
			return nil
		}
	}
	return err
}

// deliver waits for a listener. In a cluster, the subject of a restore may be
// named to us before our own server has heard of it; such a chunk went nowhere.
func deliver(ctx context.Context, conn *nats.Conn, subject string, chunk []byte) (answer, error) {
	for deadline := time.Now().Add(heardWithin); ; time.Sleep(askAgainAfter) {
		a, err := ask(ctx, conn, subject, chunk)
		if !errors.Is(err, nats.ErrNoResponders) || time.Now().After(deadline) {
			return a, err
		}
	}
}
