package care

import (
	"bufio"
	"context"
	"io"
	"slices"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/jobs"
	"github.com/ambula-rehab/ambula/internal/record"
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
	send := func(piece *pb.FilePiece) error { return stream.Send(&pb.ExportSessionResponse{Piece: piece}) }
	if session.GetProtocol() != nil && session.GetEndTime() != nil {
		return s.exportProtocol(ctx, export.Walk{Patient: patient, Session: session}, format, send)
	}
	walk, err := s.walk(ctx, patient, session)
	if err != nil {
		return err
	} else if session.GetEndTime() == nil || len(walk.Recording.Frames) == 0 {
		return refuse("only a protocol that has ended, or a walk that has ended with frames, can be exported")
	}
	return sendFile(walk.Stem()+format.Suffix, send, func(w io.Writer) error { return format.Write(w, walk) })
}

func (s *Server) exportProtocol(ctx context.Context, x export.Walk, format export.Format, send func(*pb.FilePiece) error) error {
	if format.WriteProtocol == nil {
		return refuse("a protocol is exported as csv, events_csv or edf; its report is among its session's jobs")
	}
	var signals record.Signals
	for chunk, err := range s.recorder.Read(ctx, bus.Session(x.Session.GetSessionId())) {
		if err == nil {
			err = signals.Add(chunk)
		}
		if err != nil {
			return status.Errorf(codes.Unavailable, "the recording cannot be read: %v", err)
		}
	}
	all := record.Join(signals.Take())
	if all.Start = x.Session.GetStartTime().AsTime(); len(all.Channels) == 0 {
		return refuse("the protocol ended before it had recorded anything")
	}
	return sendFile(x.Stem()+format.Suffix, send, func(w io.Writer) error { return format.WriteProtocol(w, all) })
}
