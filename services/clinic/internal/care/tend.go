package care

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/ambula-rehab/ambula/internal/store"
	"github.com/ambula-rehab/ambula/internal/therapy"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const (
	tendEvery = 500 * time.Millisecond
	// startWithin is longer than any start takes.
	startWithin = time.Minute
	// A service may be silent for this long. By then gpd has ramped the output off.
	silenceAllowed = 6 * time.Second
	// A session that is left alone frees its equipment.
	walkLeftFor       = 10 * time.Minute
	longestThresholds = 30 * time.Minute
)

var errDone = errors.New("the protocol is complete")

// tendAll keeps a goroutine on each running session, whichever replica started it.
func (s *Server) tendAll(ctx context.Context) {
	var tended sync.Map // the ids that have one
	for tick := time.Tick(tendEvery); ; {
		for _, claim := range s.running.All(byStart, store.Query{}) {
			if _, hasOne := tended.LoadOrStore(claim.Value.GetSessionId(), true); !hasOne {
				s.tending.Go(func() {
					defer tended.Delete(claim.Value.GetSessionId())
					s.tend(ctx, claim.Value)
				})
			}
		}
		select {
		case <-ctx.Done():
			return
		case <-tick:
		}
	}
}

// tend shows a session on the board, and ends it once its output or its source has ended.
func (s *Server) tend(ctx context.Context, claim *pb.Session) {
	for heardAt, tick := time.Now(), time.Tick(tendEvery); ; {
		if now, _ := s.running.Peek(claim.GetPatientId()); now.Value.GetSessionId() != claim.GetSessionId() {
			return
		}
		session, fault := s.lookAt(ctx, claim)
		if ctx.Err() != nil {
			return
		}
		if !errors.Is(fault, therapy.ErrUnavailable) {
			heardAt = time.Now()
		} else if time.Since(heardAt) < silenceAllowed {
			fault = nil
		}
		if fault != nil {
			if _, err := s.end(ctx, session, fault); err != nil {
				s.log.Warn("a session has ended, but is not summed up yet", "session", claim.GetSessionId(), "error", err)
			}
			return
		}
		select {
		case <-ctx.Done():
		case <-tick:
		}
	}
}

// lookAt returns the session as it is now, and why it cannot go on.
func (s *Server) lookAt(ctx context.Context, claim *pb.Session) (*pb.Session, error) {
	age := time.Since(claim.GetStartTime().AsTime())
	stored, hasStarted := s.sessions.Peek(claim.GetSessionId())
	switch {
	case !hasStarted && age < startWithin:
		return claim, nil
	case !hasStarted:
		return claim, errors.New("the clinic service stopped while it was starting the session")
	}
	session := stored.Value
	services, plan, err := s.rejoin(ctx, session)
	if err != nil {
		return session, errors.New("its station is no longer in the clinic's settings")
	}
	now, err := therapy.Rejoin(services, plan).Status(ctx)
	switch {
	case err != nil:
		return session, err
	case s.isForbidden(session):
		return session, errForbidden
	case now.IsDone():
		return session, errDone
	case now.Acquisition.GetEnded():
		return session, errors.New("the sensors' data has ended")
	case now.Walk.GetSupervisedAgoMs() > float64(walkLeftFor.Milliseconds()), now.Walk == nil && age > longestThresholds:
		return session, errors.New("it was left alone for too long")
	}
	s.post(ctx, session, now)
	return session, nil
}
