package record

import (
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/host"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const (
	session = bus.Session("walk")
	service = "acquisition"
)

var quiet = slog.New(slog.DiscardHandler)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// broker is a real nats-server that can go away and come back at the same address.
type broker struct {
	*bus.Server
	dir, url string
}

func startBroker(t *testing.T) *broker {
	b := &broker{dir: t.TempDir()}
	b.Server = must(bus.StartServer(host.AnyLoopbackPort, b.dir, quiet))
	b.url = b.URL()
	t.Cleanup(func() { b.Close() })
	return b
}

func (b *broker) comeBack() {
	b.Server = must(bus.StartServer(strings.TrimPrefix(b.url, "nats://"), b.dir, quiet))
}

func startHost(url, dir string) *host.Host {
	return must(host.Start(host.Config{DataDir: dir, GRPCAddr: host.AnyLoopbackPort, HTTPAddr: host.AnyLoopbackPort, NATSURL: url, Log: quiet}))
}

func open(t *testing.T, b *broker, dir string) (r *Recorder, closeAll func()) {
	h := startHost(b.url, dir)
	r = must(Open(t.Context(), h, service))
	closeAll = func() {
		r.Close()
		if err := h.Close(); err != nil {
			t.Error(err)
		}
	}
	t.Cleanup(closeAll)
	return r, closeAll
}

// addFrames numbers frames by their times.
func addFrames(track *Track, from, to int64) {
	for n := from; n < to; n++ {
		track.Frame(&pb.Frame{TimeNs: n})
	}
}

// stored is a session as JetStream has it.
type stored struct {
	frames  int64
	notices []*pb.Notice
	end     *pb.TrackEnd
}

// readBack fails unless chunks and frames each come once and in order.
func readBack(t *testing.T, r *Recorder) (s stored) {
	t.Helper()
	var index uint64
	for chunk, err := range r.Read(t.Context(), session) {
		if index++; err != nil || chunk.GetIndex() != index || chunk.GetFormatVersion() != FormatVersion || s.end != nil {
			t.Fatalf("chunk %d is number %d in format %d, after the end %v: %v", index, chunk.GetIndex(), chunk.GetFormatVersion(), s.end, err)
		}
		for _, f := range chunk.GetFrames() {
			if f.GetTimeNs() != s.frames {
				t.Fatalf("frame %d is stored in place %d", f.GetTimeNs(), s.frames)
			}
			s.frames++
		}
		s.notices, s.end = append(s.notices, chunk.GetNotices()...), chunk.GetEnd()
	}
	return s
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(20 * time.Second); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain until %s", what)
		}
	}
}
