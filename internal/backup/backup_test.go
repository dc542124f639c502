package backup

import (
	"bytes"
	"crypto/rand"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/ambula-rehab/ambula/internal/host"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func place(t *testing.T) jetstream.JetStream {
	h := must(host.OpenStore(host.Config{DataDir: t.TempDir(), Log: slog.New(slog.DiscardHandler)}))
	t.Cleanup(func() { h.Close() })
	return h.Store
}

func TestABackupRestoresWholeOrNotAtAll(t *testing.T) {
	ctx, from, to, dir := t.Context(), place(t), place(t), t.TempDir()
	large := make([]byte, 3<<20)
	_, _ = rand.Read(large)
	must(must(from.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: "AMBULA_FILES"})).PutBytes(ctx, "scan", large))
	records := must(from.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: "AMBULA_PATIENTS"}))
	must(records.PutString(ctx, "p", "old"))
	revision := must(records.PutString(ctx, "p", "new"))
	must(from.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: "someone_elses"}))
	if m := must(Save(ctx, from, dir)); len(m.Streams) != 2 {
		t.Fatalf("%+v", m.Streams)
	}
	refusal := func(err error, want string) {
		t.Helper()
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
	_, err := Save(ctx, from, dir)
	refusal(err, "not empty")

	must(must(to.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: "AMBULA_USERS"})).PutString(ctx, "u", "precious"))
	_, err = Restore(ctx, to, dir, Options{})
	refusal(err, "--replace")
	path := filepath.Join(dir, "OBJ_AMBULA_FILES.snapshot")
	sound := must(os.ReadFile(path))
	_ = os.WriteFile(path, sound[:len(sound)-1], 0o600)
	_, err = Restore(ctx, to, dir, Options{MayReplace: true})
	refusal(err, "OBJ_AMBULA_FILES.snapshot")
	must(must(to.KeyValue(ctx, "AMBULA_USERS")).Get(ctx, "u"))

	_ = os.WriteFile(path, sound, 0o600)
	must(Restore(ctx, to, dir, Options{MayReplace: true}))
	if entry := must(must(to.KeyValue(ctx, "AMBULA_PATIENTS")).Get(ctx, "p")); string(entry.Value()) != "new" || entry.Revision() != revision {
		t.Errorf("%s at revision %d", entry.Value(), entry.Revision())
	}
	if !bytes.Equal(must(must(to.ObjectStore(ctx, "AMBULA_FILES")).GetBytes(ctx, "scan")), large) {
		t.Error("the file differs")
	}
	if _, err := to.KeyValue(ctx, "AMBULA_USERS"); !errors.Is(err, jetstream.ErrBucketNotFound) {
		t.Errorf("what was replaced is still there: %v", err)
	}
}

func FuzzAManifestNamesOnlyFilesInItsFolder(f *testing.F) {
	f.Add(`{"format_version": 1, "streams": [{"config": {"name": "AMBULA_AUDIT"}}]}`)
	f.Add(`{"format_version": 1, "streams": [{"config": {"name": "../AMBULA_AUDIT"}}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		if m, err := parseManifest(strings.NewReader(text)); err == nil {
			for _, s := range m.Streams {
				if filepath.Dir(s.path("dir")) != "dir" {
					t.Fatal(s.path("dir"))
				}
			}
		}
	})
}

func TestAChunkWaitsForItsListener(t *testing.T) {
	conn := place(t).Conn()
	late := time.AfterFunc(50*time.Millisecond, func() {
		must(conn.Subscribe("restore", func(m *nats.Msg) { _ = m.Respond([]byte(`{"deliver_subject": "heard"}`)) }))
	})
	defer late.Stop()
	if a, err := deliver(t.Context(), conn, "restore", []byte("chunk")); err != nil || a.DeliverSubject != "heard" {
		t.Errorf("%+v, %v", a, err)
	}
}
