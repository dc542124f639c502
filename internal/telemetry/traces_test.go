package telemetry_test

import (
	"bytes"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/telemetry"
)

func newTraces(t *testing.T, addr string) (*telemetry.Traces, *telemetry.Metrics, *bytes.Buffer) {
	t.Helper()
	var log bytes.Buffer
	metrics, err := telemetry.New()
	if err != nil {
		t.Fatal(err)
	}
	traces, err := telemetry.NewTraces(addr, metrics, slog.New(slog.NewTextHandler(&log, nil)))
	if err != nil {
		t.Fatal(err)
	}
	return traces, metrics, &log
}

func TestTracesAreOffUnlessAnAddressIsGiven(t *testing.T) {
	t.Setenv("OTEL_EXPORTER_OTLP_ENDPOINT", "http://127.0.0.1:1")
	traces, _, _ := newTraces(t, "")
	defer traces.Close()
	if ctx, span := traces.Tracer("gpd").Start(t.Context(), "stride"); traces.IsOn() || span.IsRecording() || telemetry.Parent(ctx) != "" {
		t.Error("a span was made")
	}
}

func TestSpansThatNoReceiverTakesAreCounted(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	listener.Close()
	traces, metrics, log := newTraces(t, listener.Addr().String())
	ctx, span := traces.Tracer("gpd").Start(t.Context(), "stride")
	telemetry.Step(ctx, "push_off")()
	span.End()
	traces.Close()

	page := httptest.NewRecorder()
	metrics.Handler().ServeHTTP(page, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	if !strings.Contains(page.Body.String(), `what="span"} 2`) || strings.Count(log.String(), "traces are dropped") != 1 {
		t.Errorf("%s\n%s", log, page.Body)
	}
}

func TestOTLPAddresses(t *testing.T) {
	for addr, isGood := range map[string]bool{
		"traces:4317": true, "https://traces:443": true, "[::1]:4317": true,
		"traces": false, ":4317": false, "traces:0": false, "http://traces:4318": false, "traces:4317/v1": false,
	} {
		if err := telemetry.CheckOTLP(addr); (err == nil) != isGood {
			t.Errorf("%s: %v", addr, err)
		}
	}
}
