package host

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"time"

	"google.golang.org/grpc/health/grpc_health_v1"
)

// maxRequestBytes lets the longest recorded walk through in one request.
const maxRequestBytes = 96 << 20

func (h *Host) newHTTPServer() *http.Server {
	mux := h.mux
	mux.Handle("GET /metrics", h.Metrics.Handler())
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "ok\n") })
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, r *http.Request) {
		if all, _ := h.health.Check(r.Context(), &grpc_health_v1.HealthCheckRequest{}); all.GetStatus() != grpc_health_v1.HealthCheckResponse_SERVING {
			http.Error(w, "it is stopping", http.StatusServiceUnavailable)
			return
		}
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
		return fmt.Errorf("%s %s reaches beyond this machine, with no encryption; use 127.0.0.1, give --credentials, or add --insecure on a network that you trust", flag, addr)
	}
	return nil
}
