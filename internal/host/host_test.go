package host

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/reflection/grpc_reflection_v1"

	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

func config(t *testing.T) Config {
	return Config{DataDir: t.TempDir(), GRPCAddr: AnyLoopbackPort, HTTPAddr: AnyLoopbackPort, NATSListen: AnyLoopbackPort, Log: slog.New(slog.DiscardHandler)}
}

func start(t *testing.T, cfg Config, services ...Service) *Host {
	t.Helper()
	h, err := Start(cfg, services...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { h.Close() })
	return h
}

func get(t *testing.T, h *Host, path string) (int, string) {
	t.Helper()
	response, err := http.Get("http://" + h.HTTPAddr + path)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(body)
}

func TestAServiceGetsHealthReflectionAndMetrics(t *testing.T) {
	h := start(t, config(t), func(ctx context.Context, h *Host) error {
		h.Metrics.Drops("gpd", "frame", "stale").Add(3)
		h.Metrics.Latency("ambula.test.latency", "A time.").Record(time.Millisecond)
		h.Serve(ctx, func(r grpc.ServiceRegistrar) { pb.RegisterGpdServiceServer(r, pb.UnimplementedGpdServiceServer{}) })
		return nil
	})
	conn, err := Dial(h.GRPCAddr)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	health, err := grpc_health_v1.NewHealthClient(conn).Check(t.Context(), &grpc_health_v1.HealthCheckRequest{Service: "ambula.v1.GpdService"})
	if health.GetStatus() != grpc_health_v1.HealthCheckResponse_SERVING {
		t.Errorf("health: %v, %v", health, err)
	}
	stream, err := grpc_reflection_v1.NewServerReflectionClient(conn).ServerReflectionInfo(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	_ = stream.Send(&grpc_reflection_v1.ServerReflectionRequest{MessageRequest: &grpc_reflection_v1.ServerReflectionRequest_ListServices{}})
	if list, err := stream.Recv(); !strings.Contains(list.String(), "ambula.v1.GpdService") {
		t.Errorf("reflection: %v, %v", list, err)
	}
	_, metrics := get(t, h, "/metrics")
	for _, want := range []string{`reason="stale"`, "} 3\n", "ambula_test_latency_seconds_count 1\n"} {
		if !strings.Contains(metrics, want) {
			t.Errorf("/metrics lacks %q", want)
		}
	}
}

func TestReadinessFollowsNATS(t *testing.T) {
	broker, cfg := start(t, config(t)), config(t)
	cfg.NATSURL = broker.NATSURL
	h := start(t, cfg)
	if code, _ := get(t, h, "/readyz"); code != http.StatusOK {
		t.Fatalf("/readyz: %d", code)
	}
	broker.Close()
	for deadline := time.Now().Add(20 * time.Second); ; {
		if code, _ := get(t, h, "/readyz"); code == http.StatusServiceUnavailable {
			break
		} else if time.Now().After(deadline) {
			t.Fatal("still ready without NATS")
		}
	}
	if code, _ := get(t, h, "/healthz"); code != http.StatusOK {
		t.Errorf("/healthz: %d", code)
	}
}

func TestRefusals(t *testing.T) {
	otherConfig := config(t)
	other := start(t, otherConfig)
	for want, change := range map[string]func(*Config){
		"another with --grpc": func(c *Config) { c.GRPCAddr = other.GRPCAddr },
		"another with --http": func(c *Config) { c.HTTPAddr = other.HTTPAddr },
		"use HOST:PORT":       func(c *Config) { c.GRPCAddr = "7400" },
		"--insecure":          func(c *Config) { c.HTTPAddr = ":0" },
		"another ambula":      func(c *Config) { c.DataDir = otherConfig.DataDir },
	} {
		cfg := config(t)
		change(&cfg)
		if _, err := Start(cfg); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestAFailedStartStopsEarlierServicesInReverse(t *testing.T) {
	var stopped []string
	service := func(name string) Service {
		return func(ctx context.Context, h *Host) error {
			h.Serve(ctx, func(grpc.ServiceRegistrar) {})
			stopped = append(stopped, name)
			return nil
		}
	}
	broken := errors.New("broken")
	_, err := Start(config(t), service("first"), service("second"), func(context.Context, *Host) error { return broken })
	if !errors.Is(err, broken) || !slices.Equal(stopped, []string{"second", "first"}) {
		t.Errorf("%v, and stopped %v", err, stopped)
	}
}
