package bus

import (
	"log/slog"
	"net"
	"strings"
	"testing"
)

var quiet = slog.New(slog.DiscardHandler)

func TestParseSession(t *testing.T) {
	for id, isGood := range map[string]bool{
		NewID(): true, "a-B_9": true, strings.Repeat("a", 64): true,
		"": false, "*": false, ">": false, "a.b": false, "a b": false, "../a": false, "a\n": false, "é": false, strings.Repeat("a", 65): false,
	} {
		if _, err := ParseSession(id); (err == nil) != isGood {
			t.Errorf("%q: %v", id, err)
		}
	}
}

func TestAPortInUseIsAnErrorNotAnExit(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	if _, err := StartServer(taken.Addr().String(), t.TempDir(), quiet); err == nil || !strings.Contains(err.Error(), "--nats-listen") {
		t.Errorf("got %v", err)
	}
}

func TestAnUnreachableServerIsNamedWithoutItsPassword(t *testing.T) {
	server, err := StartServer("127.0.0.1:0", t.TempDir(), quiet)
	if err != nil {
		t.Fatal(err)
	}
	url := server.URL()
	conn, err := Connect(url, "test", quiet)
	if err != nil {
		t.Fatal(err)
	}
	conn.Close()
	server.Close()
	server.Close()
	_, err = Connect(strings.Replace(url, "://", "://user:hunter2@", 1), "test", quiet)
	if err == nil || !strings.Contains(err.Error(), url) || strings.Contains(err.Error(), "hunter2") {
		t.Errorf("got %v", err)
	}
}
