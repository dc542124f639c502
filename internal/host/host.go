// Package host runs services in a process, and gives them what they share: NATS,
// one gRPC server with health and reflection, and /healthz, /readyz and /metrics.
// One service or all of them, the paths between them are the same.
package host

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"path/filepath"
	"slices"
	"sync"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/grpc"
	transport "google.golang.org/grpc/credentials"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/reflection"

	"github.com/ambula-rehab/ambula/internal/auth"
	"github.com/ambula-rehab/ambula/internal/credentials"
	"github.com/ambula-rehab/ambula/internal/telemetry"
)

// AnyLoopbackPort is an address that is always free.
const AnyLoopbackPort = "127.0.0.1:0"

// Config says where a process listens and stores.
type Config struct {
	DataDir            string
	GRPCAddr, HTTPAddr string
	// NATSURL names a broker. Without one, a broker starts on NATSListen or, if that
	// is empty too, on a free port with a password that only this process knows.
	NATSURL, NATSListen string
	// Replicas is the count of NATS servers that keep each new stream. Zero means one.
	Replicas int
	// Credentials, if set, turn on mutual TLS, and allow listening beyond loopback.
	Credentials *credentials.Set
	// OTLPAddr is where traces go. Without one, none is made.
	OTLPAddr string
	// Insecure allows listening beyond loopback, with no encryption.
	Insecure bool
	Log      *slog.Logger
}

// Service runs until its context ends. It calls Host.Serve once it is ready.
type Service func(context.Context, *Host) error

// Host is a running process. Its fields do not change after Start.
type Host struct {
	DataDir                     string
	GRPCAddr, HTTPAddr, NATSURL string
	Log                         *slog.Logger
	Metrics                     *telemetry.Metrics
	Traces                      *telemetry.Traces
	// Live carries frames and events. Store has a connection of its own, so
	// that no recording stands in a frame's way.
	Live  *nats.Conn
	Store jetstream.JetStream
	// Token is this process's own, and is in the file TokenPath; with credentials it has none.
	// Tokens knows everyone's.
	Token, TokenPath string
	Tokens           auth.Tokens

	credentials *credentials.Set
	mux         *http.ServeMux
	grpc        *grpc.Server
	health      *health.Server
	ready       chan struct{}

	closers   []func() error
	closeOnce sync.Once
	closeErr  error
}

// Start returns when every service is serving. They stop in the reverse order.
func Start(cfg Config, services ...Service) (_ *Host, err error) {
	collectLessOften()
	h := &Host{DataDir: cfg.DataDir, Log: cfg.Log, credentials: cfg.Credentials, mux: http.NewServeMux(), health: health.NewServer(), ready: make(chan struct{})}
	options := auth.Guard(h.identify)
	if c := cfg.Credentials; c != nil {
		options = append(auth.Guard(auth.ByCertificate(h.identify)), grpc.Creds(transport.NewTLS(c.Server())))
	}
	h.grpc = NewGRPCServer(append(options, grpc.MaxRecvMsgSize(maxRequestBytes))...)
	mayReachOut := cfg.Insecure || cfg.Credentials != nil
	defer func() {
		if err != nil {
			_ = h.Close() // the first error is the one to mend
		}
	}()
	if h.Metrics, err = telemetry.New(); err != nil {
		return nil, err
	}
	if c := cfg.Credentials; c != nil {
		h.Metrics.Gauge("ambula.certificate.expiry.timestamp.seconds", "When this process's certificate expires, in Unix time.")(c.Expires.Unix())
	}
	if err := h.startTraces(cfg.OTLPAddr); err != nil {
		return nil, err
	}
	grpcListener, err := h.listen(cfg.GRPCAddr, "--grpc", mayReachOut)
	if err != nil {
		return nil, err
	}
	httpListener, err := h.listen(cfg.HTTPAddr, "--http", mayReachOut)
	if err != nil {
		return nil, err
	}
	h.GRPCAddr, h.HTTPAddr = grpcListener.Addr().String(), httpListener.Addr().String()
	if err := h.joinBus(cfg); err != nil {
		return nil, err
	}
	if err := h.joinTokens(); err != nil {
		return nil, err
	}

	web := h.newHTTPServer()
	h.onClose(h.grpc.Stop)
	h.closers = append(h.closers, web.Close)
	for _, service := range services {
		if err := h.run(service); err != nil {
			return nil, err
		}
	}
	grpc_health_v1.RegisterHealthServer(h.grpc, h.health)
	reflection.Register(h.grpc)
	// Each returns only when it is closed.
	go func() { _ = h.grpc.Serve(grpcListener) }()
	go func() { _ = web.Serve(httpListener) }()
	h.onClose(h.health.Shutdown)
	return h, nil
}

// Serve offers a service's API, and blocks until ctx ends.
func (h *Host) Serve(ctx context.Context, register func(grpc.ServiceRegistrar)) {
	register(h.grpc)
	for name := range h.grpc.GetServiceInfo() {
		h.health.SetServingStatus(name, grpc_health_v1.HealthCheckResponse_SERVING)
	}
	h.ready <- struct{}{}
	<-ctx.Done()
}

// RedisPassword is the one in the process's credentials, if any.
func (h *Host) RedisPassword() string {
	if h.credentials == nil {
		return ""
	}
	return h.credentials.RedisPassword
}

// Handle adds routes to the HTTP server. A service calls it before it serves.
func (h *Host) Handle(pattern string, handler http.Handler) { h.mux.Handle(pattern, handler) }

// Close stops the services, then what they stand on. It is safe twice.
func (h *Host) Close() error {
	h.closeOnce.Do(func() {
		for _, closer := range slices.Backward(h.closers) {
			h.closeErr = errors.Join(h.closeErr, closer())
		}
	})
	return h.closeErr
}

func (h *Host) onClose(closer func()) {
	h.closers = append(h.closers, func() error { closer(); return nil })
}

func (h *Host) run(service Service) error {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error, 1)
	go func() { done <- service(ctx, h) }()
	select {
	case err := <-done:
		cancel()
		return err
	case <-h.ready:
		h.closers = append(h.closers, func() error { cancel(); return <-done })
		return nil
	}
}

func (h *Host) listen(addr, flag string, insecure bool) (net.Listener, error) {
	if err := checkAddress(addr, flag, insecure); err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %s (%w); stop what uses that port, or choose another with %s", addr, errors.Unwrap(err), flag)
	}
	h.onClose(func() { _ = listener.Close() }) // its server may have closed it
	return listener, nil
}

// Folder returns a folder under the data folder that no other process uses
// while the host runs. A service asks for its folders before it serves.
func (h *Host) Folder(elem ...string) (string, error) {
	dir := filepath.Join(append([]string{h.DataDir}, elem...)...)
	unlock, err := lockFolder(dir)
	if err != nil {
		return "", err
	}
	h.closers = append(h.closers, unlock)
	return dir, nil
}
