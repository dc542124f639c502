// Package web is the clinic's HTTP side: the console, and the gRPC API as JSON.
// It decides nothing about access. Each call goes on over gRPC with its caller's
// own token, and is allowed or denied there.
package web

import (
	"context"
	"embed"
	"errors"
	"io/fs"
	"net/http"
	"strings"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"google.golang.org/grpc"
	"google.golang.org/protobuf/encoding/protojson"

	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	routes "github.com/ambula-rehab/ambula/services/clinic/internal/web/routes"
)

//go:embed console
var console embed.FS

//go:embed ambula.swagger.json
var openAPI []byte

const (
	maxJSONBytes = 1 << 20

	consolePolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data: blob:; connect-src 'self'; frame-src 'self'; " +
		"base-uri 'none'; form-action 'self'; frame-ancestors 'none'; require-trusted-types-for 'script'"
	// A report or a figure holds users' text, so it runs nothing and has an origin of its own.
	filePolicy = "sandbox allow-modals; default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'"
)

// Config is what the HTTP side needs. Its connections carry no token of their own.
type Config struct {
	Clinic, Analyses grpc.ClientConnInterface
	// PublicURL is the console's address as browsers know it.
	PublicURL string
	// OIDC is nil if there is no such log-in.
	OIDC *OIDC
}

type site struct {
	Config
	clinic   pb.ClinicServiceClient
	analyses pb.AnalysisServiceClient
	gateway  *runtime.ServeMux
}

// New returns the handler of every route but the host's own.
func New(ctx context.Context, c Config) (http.Handler, error) {
	s := &site{Config: c, clinic: pb.NewClinicServiceClient(c.Clinic), analyses: pb.NewAnalysisServiceClient(c.Analyses)}
	s.gateway = runtime.NewServeMux(
		runtime.WithMarshalerOption(runtime.MIMEWildcard, &runtime.JSONPb{MarshalOptions: protojson.MarshalOptions{UseProtoNames: true, EmitDefaultValues: true}}),
		runtime.WithIncomingHeaderMatcher(func(string) (string, bool) { return "", false }),
		runtime.WithOutgoingHeaderMatcher(func(string) (string, bool) { return "", false }),
		runtime.WithForwardResponseOption(s.keepLogIn),
		runtime.WithDisablePathLengthFallback(),
		runtime.WithDisableHTTPMethodOverride(),
	)
	pages, err := fs.Sub(console, "console")
	crossOrigin := http.NewCrossOriginProtection()
	err = errors.Join(err, crossOrigin.AddTrustedOrigin(c.PublicURL),
		routes.RegisterAccessServiceHandlerClient(ctx, s.gateway, pb.NewAccessServiceClient(c.Clinic)),
		routes.RegisterClinicServiceHandlerClient(ctx, s.gateway, s.clinic),
		routes.RegisterAnalysisServiceHandlerClient(ctx, s.gateway, s.analyses))
	if err != nil {
		return nil, err
	}
	mux := http.NewServeMux()
	mux.Handle("/v1/", http.MaxBytesHandler(s.gateway, maxJSONBytes))
	for pattern, handler := range s.fileRoutes() {
		mux.HandleFunc(pattern, handler)
	}
	mux.HandleFunc("GET /openapi.json", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_, _ = w.Write(openAPI) // the reader has left
	})
	if c.OIDC != nil {
		mux.HandleFunc("GET /auth/oidc/start", s.startOIDC)
		mux.HandleFunc("GET "+callbackPath, s.finishOIDC)
	}
	mux.Handle("/", http.FileServerFS(pages))
	return withHeaders(crossOrigin.Handler(withLogIn(mux)), s.isSecure()), nil
}

func (s *site) isSecure() bool { return strings.HasPrefix(s.PublicURL, "https:") }

func withHeaders(next http.Handler, isSecure bool) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", consolePolicy)
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Referrer-Policy", "no-referrer")
		h.Set("Cache-Control", "no-store")
		// An nginx in front would otherwise hold back a live stream.
		h.Set("X-Accel-Buffering", "no")
		if isSecure {
			h.Set("Strict-Transport-Security", "max-age=31536000")
		}
		next.ServeHTTP(w, r)
	})
}
