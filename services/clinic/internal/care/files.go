package care

import (
	"bufio"
	"context"
	"io"
	"slices"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/jobs"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/clinic/internal/export"
)

// pieceWriter sends a file in pieces, the first with its name.
type pieceWriter struct {
	name string
	send func(*pb.FilePiece) error
}

func (w *pieceWriter) Write(content []byte) (int, error) {
	for part := range slices.Chunk(content, jobs.MaxPieceBytes) {
		if err := w.send(&pb.FilePiece{Path: w.name, Content: slices.Clone(part)}); err != nil {
			return 0, err
		}
		w.name = ""
	}
	return len(content), nil
}

func sendFile(name string, send func(*pb.FilePiece) error, write func(io.Writer) error) error {
	w := bufio.NewWriterSize(&pieceWriter{name, send}, jobs.MaxPieceBytes)
	if err := write(w); err != nil {
		return err
	}
	return w.Flush()
}

func (s *Server) walk(ctx context.Context, patient *pb.Patient, session *pb.Session) (export.Walk, error) {
	recording, err := s.recording(ctx, session)
	return export.Walk{Patient: patient, Session: session, Recording: recording, Side: treated(session)}, err
}

// ExportSession implements the API.
func (s *Server) ExportSession(r *pb.ExportSessionRequest, stream pb.ClinicService_ExportSessionServer) error {
	ctx := stream.Context()
	format, isKnown := export.Formats[r.GetFormat()]
	if !isKnown {
		return status.Error(codes.InvalidArgument, "the format is missing; choose html, pdf, csv, events_csv, edf or fhir")
	}
	session, err := s.session(ctx, r.GetSessionId())
	if err != nil {
		return err
	}
	patient, err := s.patient(ctx, actOn(session, "session.export", r.GetFormat().String()))
	if err != nil {
		return err
	}
	walk, err := s.walk(ctx, patient, session)
	if err != nil {
		return err
	} else if session.GetEndTime() == nil || len(walk.Recording.Frames) == 0 {
		return refuse("only a walk that has ended, and has frames, can be exported")
	}
	send := func(piece *pb.FilePiece) error { return stream.Send(&pb.ExportSessionResponse{Piece: piece}) }
	return sendFile(walk.Stem()+format.Suffix, send, func(w io.Writer) error { return format.Write(w, walk) })
}
