package server

import (
	"errors"
	"log/slog"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/ambula-rehab/ambula/internal/host"
)

func newLeases(t *testing.T) jetstream.KeyValue {
	t.Helper()
	anyPort := host.AnyLoopbackPort
	h, err := host.Start(host.Config{DataDir: t.TempDir(), GRPCAddr: anyPort, HTTPAddr: anyPort, NATSListen: anyPort, Log: slog.New(slog.DiscardHandler)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { h.Close() })
	leases, err := openLeases(t.Context(), h.Store)
	if err != nil {
		t.Fatal(err)
	}
	return leases
}

func TestOneOwnerAtATimeWithRisingEpochs(t *testing.T) {
	leases := newLeases(t)
	first, err := takeLease(t.Context(), leases, "walk", "gpd-1:7402")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := takeLease(t.Context(), leases, "walk", "gpd-1:7402"); !errors.Is(err, errOwned) {
		t.Fatalf("a second owner: %v", err)
	}
	if err := first.renew(t.Context()); err != nil {
		t.Fatal(err)
	}

	// As when the first owner was frozen for longer than the lease lasts.
	if err := leases.Delete(t.Context(), "walk"); err != nil {
		t.Fatal(err)
	}
	second, err := takeLease(t.Context(), leases, "walk", "gpd-1:7402")
	if err != nil || second.epoch <= first.epoch {
		t.Fatalf("epoch %d after %d: %v", second.epoch, first.epoch, err)
	}
	if err := first.renew(t.Context()); !errors.Is(err, errOwned) {
		t.Errorf("the old owner renewed: %v", err)
	}
	first.release()
	if _, err := takeLease(t.Context(), leases, "walk", "gpd-1:7402"); !errors.Is(err, errOwned) {
		t.Errorf("the old owner released the new one's lease: %v", err)
	}
	second.release()
	if _, err := takeLease(t.Context(), leases, "walk", "gpd-1:7402"); err != nil {
		t.Errorf("after a release: %v", err)
	}
}

func TestARenewalWhoseAnswerWasLostKeepsTheLease(t *testing.T) {
	l, err := takeLease(t.Context(), newLeases(t), "walk", "gpd-1:7402")
	if err != nil {
		t.Fatal(err)
	}
	stored, err := l.leases.Update(t.Context(), l.key, []byte(l.owner), l.revision)
	if err != nil {
		t.Fatal(err)
	}
	if err := l.renew(t.Context()); err != nil || l.revision != stored {
		t.Errorf("revision %d, want %d: %v", l.revision, stored, err)
	}
}
