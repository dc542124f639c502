package main

import (
	"context"
	"encoding/hex"
	"fmt"
	"net"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	otlp "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	"google.golang.org/grpc"
)

type span struct{ trace, parent, name string }

// receiver is an OTLP gRPC server.
type receiver struct {
	otlp.UnimplementedTraceServiceServer
	addr string

	mu    sync.Mutex
	spans map[string]span // by id
}

func receive(t *testing.T) *receiver {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	r, server := &receiver{addr: listener.Addr().String(), spans: map[string]span{}}, grpc.NewServer()
	otlp.RegisterTraceServiceServer(server, r)
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(server.Stop)
	return r
}

func (r *receiver) Export(_ context.Context, request *otlp.ExportTraceServiceRequest) (*otlp.ExportTraceServiceResponse, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, resource := range request.GetResourceSpans() {
		var service string
		for _, a := range resource.GetResource().GetAttributes() {
			if a.GetKey() == "service.name" {
				service = a.GetValue().GetStringValue()
			}
		}
		for _, scope := range resource.GetScopeSpans() {
			for _, s := range scope.GetSpans() {
				r.spans[string(s.GetSpanId())] = span{hex.EncodeToString(s.GetTraceId()), string(s.GetParentSpanId()), service + ": " + s.GetName()}
			}
		}
	}
	return &otlp.ExportTraceServiceResponse{}, nil
}

// paths gives each span as the names from its root down to it, with its trace's id.
func (r *receiver) paths() (traces map[string]string, spans int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	traces = map[string]string{}
	for _, s := range r.spans {
		path := s.name
		for above, ok := r.spans[s.parent]; ok; above, ok = r.spans[above.parent] {
			path = above.name + " > " + path
		}
		traces[path] = s.trace
	}
	return traces, len(r.spans)
}

func TestAStrideAndAJobAreTracedAcrossProcesses(t *testing.T) {
	t.Parallel()
	r := receive(t)
	broker := serve(t, "nats")
	flags := []string{"--nats=" + broker.nats, "--otlp=" + r.addr, "--log-format=json"}
	bedside := serve(t, append(flags, "acquisition", "stimulator")...)
	centre := serve(t, append(flags, "gpd", "scoring", "--stimulator="+bedside.grpc)...)

	walks := 0
	despiteStalls(t, func() string {
		walks++
		if e := run(t, "demo", "--seconds=4", "--cadence=120", "--server="+bedside.grpc, "--gpd="+centre.grpc); e.status != 0 {
			return e.stderr
		}
		return ""
	})
	if e := run(t, "score", "gait", "--example", "--server="+centre.grpc); e.status != 0 {
		t.Fatal(e.stderr)
	}
	for _, s := range []server{centre, bedside} {
		check(t, s.Process.Signal(os.Interrupt))
		check(t, s.Wait())
	}

	const (
		stride = "acquisition: publish frame > gpd: receive frame > gpd: stride"
		job    = "scoring: submit job > scoring: run job"
	)
	traces, spans := r.paths()
	for _, want := range []string{
		stride + " > gpd: push_off > stimulator: take command", stride + " > gpd: heel_contact > stimulator: take command",
		job + " > scoring: fetch inputs", job + " > scoring: analyse", job + " > scoring: store result",
	} {
		if traces[want] == "" {
			t.Errorf("no %q among %v", want, traces)
		}
	}
	if spans > 25*walks {
		t.Errorf("%d spans for %d walks of 800 frames", spans, walks)
	}
	log := strings.Split(fmt.Sprint(centre.Stderr), "\n")
	for path, message := range map[string]string{stride: "a stride was traced", job: "a job ended"} {
		if !slices.ContainsFunc(log, func(line string) bool {
			return strings.Contains(line, message) && strings.Contains(line, `"trace_id":"`+traces[path]+`"`)
		}) {
			t.Errorf("%q is not logged with its trace's id", message)
		}
	}
}
