// Package care is the ClinicService: patients, prescriptions and therapy sessions.
//
// A replica keeps nothing of a running session in memory that it cannot do
// without, so any replica can take any call, and one that dies loses nothing.
package care

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"slices"
	"sync"

	"github.com/nats-io/nats.go"

	"github.com/ambula-rehab/ambula/internal/auth"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/record"
	"github.com/ambula-rehab/ambula/internal/store"
	"github.com/ambula-rehab/ambula/internal/telemetry"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/clinic/internal/audit"
	"github.com/ambula-rehab/ambula/services/clinic/internal/cache"
	"github.com/ambula-rehab/ambula/services/clinic/internal/field"
)

// newestFirst orders one patient's records by a number that rises.
func newestFirst(patientID string, n int64) string {
	return fmt.Sprintf("%s %019d", patientID, math.MaxInt64-n)
}

func of(patientID string) store.Query { return store.Query{Prefix: patientID + " "} }

var (
	byName = &store.Index[*pb.Patient]{
		Order: func(p *pb.Patient) string { return field.Searchable(p.GetName()) },
		Text: func(p *pb.Patient) string {
			return field.Searchable(p.GetName() + " " + p.GetRecordNumber() + " " + p.GetPseudonym())
		},
	}
	byPseudonym = &store.Index[*pb.Patient]{
		Order: (*pb.Patient).GetPseudonym,
		Text:  func(p *pb.Patient) string { return field.Searchable(p.GetPseudonym()) },
	}
	byVersion = &store.Index[*pb.PrescriptionVersion]{
		Order: func(v *pb.PrescriptionVersion) string { return newestFirst(v.GetPatientId(), int64(v.GetVersion())) },
	}
	byStart = &store.Index[*pb.Session]{
		Order: func(s *pb.Session) string { return newestFirst(s.GetPatientId(), s.GetStartTime().AsTime().UnixNano()) },
		Text:  func(s *pb.Session) string { return s.GetKind().String() },
	}
)

// Parts are what the service works with.
type Parts struct {
	Stations []Station
	Gpd      pb.GpdServiceClient
	Analyses pb.AnalysisServiceClient
	Audit    *audit.Log
	Board    cache.Cache
	// DisplayName names an account.
	DisplayName func(userID string) string
}

// Server is safe for concurrent use.
type Server struct {
	pb.UnimplementedClinicServiceServer
	Parts
	live     *nats.Conn
	log      *slog.Logger
	recorder *record.Recorder
	unshown  telemetry.Counter

	patients      *store.Table[*pb.Patient]
	prescriptions *store.Table[*pb.PrescriptionVersion]
	sessions      *store.Table[*pb.Session]
	// running has a session as it began, under its patient's id, until it is summed up.
	running *store.Table[*pb.Session]
	closers []func()

	ownBoard cache.Memory
	tending  sync.WaitGroup
	mu       sync.Mutex // guards turns
	turns    map[string]*sync.Mutex
}

// Open opens the stores, and starts to tend the running sessions. Close the server after use.
func Open(ctx context.Context, h *host.Host, parts Parts) (_ *Server, err error) {
	s := &Server{Parts: parts, live: h.Live, log: h.Log.With("service", "clinic"), turns: map[string]*sync.Mutex{}, unshown: h.Metrics.Drops("clinic", "live_message", "slow_reader")}
	opened := func(closer func(), failure error) {
		if err = errors.Join(err, failure); failure == nil {
			s.closers = append(s.closers, closer)
		}
	}
	var failure error
	s.recorder, failure = record.Open(ctx, h, "clinic")
	opened(s.recorder.Close, failure)
	s.patients, failure = store.Open(ctx, h.Store, "AMBULA_PATIENTS", byName, byPseudonym)
	opened(s.patients.Close, failure)
	s.prescriptions, failure = store.Open(ctx, h.Store, "AMBULA_PRESCRIPTIONS", byVersion)
	opened(s.prescriptions.Close, failure)
	s.sessions, failure = store.Open(ctx, h.Store, "AMBULA_SESSIONS", byStart)
	opened(s.sessions.Close, failure)
	s.running, failure = store.Open(ctx, h.Store, "AMBULA_RUNNING", byStart)
	opened(s.running.Close, failure)
	if err != nil {
		s.Close()
		return nil, err
	}
	tending, stop := context.WithCancel(auth.With(context.Background(), auth.Caller{Service: "clinic"}))
	s.tending.Go(func() { s.tendAll(tending) })
	s.closers = append(s.closers, s.tending.Wait, stop)
	return s, nil
}

// Close leaves running sessions to another replica, or to the next start.
func (s *Server) Close() {
	for _, closer := range slices.Backward(s.closers) {
		closer()
	}
}

func knowsNames(ctx context.Context) bool { return auth.From(ctx).Is(pb.Role_ROLE_THERAPIST) }
