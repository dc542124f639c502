package host

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/ambula-rehab/ambula/internal/auth"
)

// maxRequestBytes lets the longest recorded walk through in one request.
const maxRequestBytes = 96 << 20

// Dial returns a client that calls as the user of this process. Like every
// client, it connects when it is first used, and comes back soon after its server does.
func Dial(addr string) (*grpc.ClientConn, error) {
	return dial(addr, func() string { return usersToken(addr) })
}

// DialWithToken returns a client that calls with a token, or with none.
func DialWithToken(addr, token string) (*grpc.ClientConn, error) {
	return dial(addr, func() string { return token })
}

// Dial returns a client that calls as this process.
func (h *Host) Dial(addr string) (*grpc.ClientConn, error) { return DialWithToken(addr, h.Token) }

// DialForOthers returns a client that has no rights of its own, to pass on others' calls with their tokens.
func (h *Host) DialForOthers(addr string) (*grpc.ClientConn, error) { return DialWithToken(addr, "") }

func dial(addr string, token auth.Bearer) (*grpc.ClientConn, error) {
	conn, err := grpc.NewClient(addr,
		grpc.WithPerRPCCredentials(token),
		grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithNoProxy(),
		grpc.WithDisableServiceConfig(),
		grpc.WithConnectParams(grpc.ConnectParams{
			Backoff:           backoff.Config{BaseDelay: 50 * time.Millisecond, Multiplier: 1.6, Jitter: 0.2, MaxDelay: time.Second},
			MinConnectTimeout: 2 * time.Second,
		}),
	)
	if err != nil {
		return nil, fmt.Errorf("%q is not a gRPC address (%w); use HOST:PORT", addr, err)
	}
	return conn, nil
}

func (h *Host) newHTTPServer() *http.Server {
	mux := h.mux
	mux.Handle("GET /metrics", h.Metrics.Handler())
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "ok\n") })
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, _ *http.Request) {
		if !h.Live.IsConnected() || !h.Store.Conn().IsConnected() {
			http.Error(w, "NATS is unreachable", http.StatusServiceUnavailable)
			return
		}
		_, _ = io.WriteString(w, "ok\n")
	})
	return &http.Server{Handler: mux, ReadHeaderTimeout: 5 * time.Second}
}

// IsLoopback reports whether a host's name or address stays on this machine.
func IsLoopback(name string) bool { return name == "localhost" || net.ParseIP(name).IsLoopback() }

func checkAddress(addr, flag string, allowAny bool) error {
	name, _, err := net.SplitHostPort(addr)
	if err != nil {
		return fmt.Errorf("%s %q is not an address; use HOST:PORT, such as 127.0.0.1:7400", flag, addr)
	}
	if !allowAny && !IsLoopback(name) {
		return fmt.Errorf("%s %s reaches beyond this machine, with no encryption; use 127.0.0.1, or add --insecure on a network that you trust", flag, addr)
	}
	return nil
}
