// Package clinic keeps patients, prescriptions, therapy sessions, accounts and
// the audit log, and serves the therapist's console.
package clinic

import (
	"cmp"
	"context"
	"errors"
	"net"
	"strings"

	"google.golang.org/grpc"

	"github.com/ambula-rehab/ambula/internal/host"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/clinic/internal/access"
	"github.com/ambula-rehab/ambula/services/clinic/internal/audit"
	"github.com/ambula-rehab/ambula/services/clinic/internal/cache"
	"github.com/ambula-rehab/ambula/services/clinic/internal/care"
	"github.com/ambula-rehab/ambula/services/clinic/internal/web"
)

// Run serves until ctx ends.
func (c Config) Run(ctx context.Context, h *host.Host) error {
	if err := c.Validate(); err != nil {
		return err
	}
	var shared cache.Cache = &cache.Memory{}
	if c.RedisURL != "" {
		redis, err := cache.NewRedis(c.RedisURL, h.RedisPassword())
		if err != nil {
			return err
		}
		defer redis.Close()
		shared = redis
		defer redis.Watch(h.Metrics.Gauge("ambula.clinic.redis.up", "1 while Redis answers the clinic."))()
	}
	log, err := audit.Open(ctx, h.Store, h.Log)
	if err != nil {
		return err
	}
	accounts, err := access.Open(ctx, h, log, shared, access.Offer{HasOIDC: c.OIDC.Issuer != "", IsDemo: c.Demo != nil})
	if err != nil {
		return err
	}
	defer accounts.Close()

	d := &dialer{own: reachable(h.GRPCAddr)}
	defer d.close()
	parts, site := c.connect(h, d)
	if d.err != nil {
		return d.err
	}
	parts.Audit, parts.Board, parts.DisplayName = log, shared, accounts.DisplayName
	clinic, err := care.Open(ctx, h, parts)
	if err != nil {
		return err
	}
	defer clinic.Close()
	if c.Demo != nil {
		if err := clinic.AddSimulatedPatients(ctx, c.Demo); err != nil {
			return err
		}
	}

	if site.OIDC, _ = c.OIDC.parse(); site.OIDC != nil { // it is valid
		site.OIDC.LogIn = accounts.LogInExternal
	}
	handler, err := web.New(ctx, site)
	if err = errors.Join(err, c.announce(ctx, accounts, site.PublicURL)); err != nil {
		return err
	}
	h.Handle("/", handler)
	h.Serve(ctx, func(r grpc.ServiceRegistrar) {
		pb.RegisterAccessServiceServer(r, accounts)
		pb.RegisterClinicServiceServer(r, clinic)
	})
	return nil
}

// connect gives the clinic clients that call as this process, and the web ones that call as whoever called it.
func (c Config) connect(h *host.Host, d *dialer) (care.Parts, web.Config) {
	parts := care.Parts{Gpd: pb.NewGpdServiceClient(d.dial(h.Dial, c.GpdAddr)), Analyses: pb.NewAnalysisServiceClient(d.dial(h.Dial, c.ScoringAddr))}
	stations, _ := c.stations() // they are valid
	for _, st := range stations {
		parts.Stations = append(parts.Stations, care.Station{
			ID: st.id, StimulatorAddr: st.stimulator,
			Acquisition: pb.NewAcquisitionServiceClient(d.dial(h.Dial, st.acquisition)), Stimulator: pb.NewStimulatorServiceClient(d.dial(h.Dial, st.stimulator)),
		})
	}
	return parts, web.Config{
		Clinic: d.dial(h.DialForOthers, ""), Analyses: d.dial(h.DialForOthers, c.ScoringAddr),
		PublicURL: cmp.Or(strings.TrimRight(c.PublicURL, "/"), "http://"+reachable(h.HTTPAddr)),
	}
}

func (c Config) announce(ctx context.Context, accounts *access.Server, console string) error {
	if c.Announce == nil {
		return nil
	}
	code, err := accounts.SetUpCode(ctx)
	if code != "" {
		// A browser sends no fragment, so the code reaches no log.
		code = console + "/#/setup/" + code
	}
	c.Announce(console, code)
	return err
}

// reachable turns an address on every interface into the one on loopback.
func reachable(addr string) string {
	if name, port, err := net.SplitHostPort(addr); err == nil && net.ParseIP(name).IsUnspecified() {
		return net.JoinHostPort("127.0.0.1", port)
	}
	return addr
}

// dialer keeps its connections to close them, and its errors to report them once.
type dialer struct {
	own   string
	conns []*grpc.ClientConn
	err   error
}

func (d *dialer) dial(with func(string) (*grpc.ClientConn, error), addr string) *grpc.ClientConn {
	conn, err := with(cmp.Or(addr, d.own))
	if d.err = errors.Join(d.err, err); err == nil {
		d.conns = append(d.conns, conn)
	}
	return conn
}

func (d *dialer) close() {
	for _, conn := range d.conns {
		conn.Close()
	}
}
