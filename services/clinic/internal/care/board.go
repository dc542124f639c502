package care

import (
	"context"
	"slices"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/ambula-rehab/ambula/internal/auth"
	"github.com/ambula-rehab/ambula/internal/therapy"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/clinic/internal/cache"
)

const (
	boardKey   = "board:"
	postedFor  = 5 * time.Second
	auditEvery = 10 * time.Minute
)

func (s *Server) boards() []cache.Cache { return []cache.Cache{&s.ownBoard, s.Board} }

// post puts a session on the board. The entry has no name, so Redis never holds one.
func (s *Server) post(ctx context.Context, session *pb.Session, now therapy.Status) {
	entry := &pb.BoardEntry{
		SessionId: session.GetSessionId(), PatientId: session.GetPatientId(), Equipment: session.GetEquipment(), Kind: session.GetKind(), Mode: latestMode(session),
		Simulated: session.GetSimulated(), StartTime: session.GetStartTime(), Paused: now.Device.GetPaused() || now.Walk.GetUnsupervised(), UpdateTime: timestamppb.Now(),
	}
	for _, leg := range now.Walk.GetLegs() {
		entry.Strides = max(entry.GetStrides(), leg.GetStrides())
	}
	if data, err := proto.Marshal(entry); err == nil {
		for _, board := range s.boards() {
			_ = board.Set(ctx, boardKey+session.GetSessionId(), data, postedFor) // GetBoard says when Redis is away
		}
	}
}

// GetBoard implements the API.
func (s *Server) GetBoard(ctx context.Context, _ *pb.GetBoardRequest) (*pb.GetBoardResponse, error) {
	board, act := &pb.GetBoardResponse{}, &pb.AuditEntry{Action: "board.read"}
	values, err := s.Board.Values(ctx, boardKey)
	if err != nil {
		board.Problem = "Redis does not answer, so the board may be incomplete. Stimulation and recording are not affected."
		values, _ = s.ownBoard.Values(ctx, boardKey)
	}
	for _, data := range values {
		entry := &pb.BoardEntry{}
		if proto.Unmarshal(data, entry) != nil {
			continue
		}
		patient, _ := s.patients.Peek(entry.GetPatientId())
		if entry.Patient = patient.Value.GetPseudonym(); knowsNames(ctx) {
			entry.Patient = patient.Value.GetName()
		}
		board.Entries = append(board.Entries, entry)
		// A board on a wall is read every second. The log gets each reader of each session once in a while.
		if n, _ := s.ownBoard.Add(ctx, "seen:"+auth.From(ctx).Name()+":"+entry.GetSessionId(), 1, auditEvery); n == 1 {
			act.ListedPatientIds = append(act.ListedPatientIds, entry.GetPatientId())
		}
	}
	if len(act.GetListedPatientIds()) > 0 {
		s.Audit.WriteLater(ctx, act)
	}
	slices.SortFunc(board.GetEntries(), func(a, b *pb.BoardEntry) int { return a.GetStartTime().AsTime().Compare(b.GetStartTime().AsTime()) })
	return board, nil
}
