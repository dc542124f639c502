package store_test

import (
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/store"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

var byName = &store.Index[*pb.Patient]{Order: (*pb.Patient).GetName, Text: (*pb.Patient).GetName}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func broker(t *testing.T) (*bus.Server, jetstream.JetStream) {
	quiet := slog.New(slog.DiscardHandler)
	server := must(bus.StartServer("127.0.0.1:0", t.TempDir(), quiet))
	conn := must(bus.Connect(server.URL(), "test", quiet))
	t.Cleanup(func() { conn.Close(); server.Close() })
	return server, must(jetstream.New(conn))
}

func open(t *testing.T, js jetstream.JetStream) *store.Table[*pb.Patient] {
	table := must(store.Open(t.Context(), js, "TRIAL", byName))
	t.Cleanup(table.Close)
	return table
}

func TestPagesAgreeWithAPlainMapAfterRandomChanges(t *testing.T) {
	_, js := broker(t)
	table, want, random := open(t, js), map[string]string{}, rand.New(rand.NewPCG(1, 2))
	for range 200 {
		key, name := fmt.Sprint("k", random.IntN(40)), fmt.Sprintf("%03b", random.IntN(8))
		if old, _ := table.Peek(key); random.IntN(4) > 0 {
			must(table.Put(t.Context(), key, &pb.Patient{PatientId: key, Name: name}, old.Revision))
			want[key] = name
		} else if delete(want, key); table.Delete(t.Context(), key, 0) != nil {
			t.Fatal("cannot erase", key)
		}
	}
	for _, q := range []store.Query{{}, {Prefix: "1"}, {Prefix: "0", Words: []string{"1", "00"}}} {
		var wanted []string
		for key, name := range want {
			if strings.HasPrefix(name, q.Prefix) && (q.Words == nil || name == "001") {
				wanted = append(wanted, name+key)
			}
		}
		slices.Sort(wanted)
		for _, each := range []*store.Table[*pb.Patient]{table, open(t, js)} {
			var got []string
			for request := (&pb.ListPatientsRequest{PageSize: 3}); len(got) == 0 || request.GetPageToken() != ""; {
				page, next, err := each.Page(byName, q, request)
				if err != nil || len(page) == 0 {
					t.Fatalf("%+v: an empty page, %v", q, err)
				}
				for _, r := range page {
					got = append(got, r.Value.GetName()+r.Value.GetPatientId())
				}
				request.PageToken = next
			}
			if !slices.Equal(got, wanted) {
				t.Errorf("%+v:\n got %v\nwant %v", q, got, wanted)
			}
		}
	}
	if _, _, err := table.Page(byName, store.Query{}, &pb.ListPatientsRequest{PageToken: "nonsense"}); !errors.Is(err, store.ErrPageToken) {
		t.Errorf("a made-up token: %v", err)
	}
}

func TestNoChangeIsLost(t *testing.T) {
	_, js := broker(t)
	one, other := open(t, js), open(t, js)
	first := must(one.Put(t.Context(), "k", &pb.Patient{}, 0))
	var all sync.WaitGroup
	for _, table := range []*store.Table[*pb.Patient]{one, other, one, other} {
		all.Go(func() { must(table.Change(t.Context(), "k", func(p *pb.Patient) { p.Name += "x" })) })
	}
	all.Wait()
	for _, revision := range []uint64{0, first} {
		if _, err := other.Put(t.Context(), "k", &pb.Patient{}, revision); !errors.Is(err, store.ErrConflict) {
			t.Errorf("revision %d: %v", revision, err)
		}
	}
	if err := other.Delete(t.Context(), "k", first); !errors.Is(err, store.ErrConflict) {
		t.Errorf("deleting an old revision: %v", err)
	}
	if got := must(one.Get(t.Context(), "k")).Value.GetName(); got != "xxxx" {
		t.Errorf("got %q", got)
	}
}

func TestALaterFormatIsRefusedAndTheMirrorOutlastsNATS(t *testing.T) {
	server, js := broker(t)
	table := open(t, js)
	must(must(js.KeyValue(t.Context(), "TRIAL")).Put(t.Context(), "later", []byte{store.FormatVersion + 1}))
	must(table.Put(t.Context(), "now", &pb.Patient{Name: "a"}, 0))
	if _, err := table.Get(t.Context(), "later"); err == nil || !strings.Contains(err.Error(), "upgrade") {
		t.Errorf("got %v", err)
	}
	server.Close()
	if all := table.All(byName, store.Query{}); len(all) != 1 {
		t.Errorf("got %v", all)
	}
}
