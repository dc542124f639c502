package care

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/jobs"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/clinic/internal/export"
)

// A patient has two rights over their data: to be given all of it, and to have it erased.

// holdings is all that is stored of a patient, but for recordings and files.
type holdings struct {
	prescriptions []*pb.PrescriptionVersion
	sessions      []*pb.Session
	jobs          map[string]*pb.Job
	uploads       []*pb.Upload
}

func (s *Server) holdings(ctx context.Context, patientID string) (*holdings, error) {
	h := &holdings{jobs: map[string]*pb.Job{}}
	for _, r := range s.prescriptions.All(byVersion, of(patientID)) {
		h.prescriptions = append(h.prescriptions, r.Value)
	}
	lists := []*pb.ListJobsRequest{{Owner: patientID}}
	for _, r := range s.sessions.All(byStart, of(patientID)) {
		h.sessions, lists = append(h.sessions, r.Value), append(lists, &pb.ListJobsRequest{SessionId: r.Value.GetSessionId()})
	}
	for _, list := range lists {
		for isFirst := true; isFirst || list.GetPageToken() != ""; isFirst = false {
			page, err := s.Analyses.ListJobs(ctx, list)
			if err != nil {
				return nil, err
			}
			for _, job := range page.GetJobs() {
				h.jobs[job.GetJobId()] = job
			}
			list.PageToken = page.GetNextPageToken()
		}
	}
	for list := (&pb.ListUploadsRequest{Owner: patientID}); ; {
		page, err := s.Analyses.ListUploads(ctx, list)
		if h.uploads, list.PageToken = append(h.uploads, page.GetUploads()...), page.GetNextPageToken(); list.GetPageToken() == "" {
			return h, err
		}
	}
}

// ErasePatient implements the API. The patient's own record goes last, so that one cut short can be asked for again.
func (s *Server) ErasePatient(ctx context.Context, r *pb.ErasePatientRequest) (*pb.ErasePatientResponse, error) {
	id := r.GetPatientId()
	if record, err := s.patients.Get(ctx, id); err == nil && record.Value.GetPseudonym() != r.GetPseudonym() {
		return nil, refuse("that is not this patient's pseudonym, so nothing was erased")
	}
	if _, err := s.running.Get(ctx, id); err == nil {
		return nil, refuse("the patient is in a session; end it first")
	}
	if _, err := s.patient(ctx, &pb.AuditEntry{Action: "patient.erase", PatientId: id}); err != nil {
		return nil, err
	}
	ctx = context.WithoutCancel(ctx)
	h, err := s.holdings(ctx, id)
	if err != nil {
		return nil, err
	}
	var steps []func() error
	for jobID := range h.jobs {
		steps = append(steps, func() error { _, err := s.Analyses.DeleteJob(ctx, &pb.DeleteJobRequest{JobId: jobID}); return err })
	}
	for _, u := range h.uploads {
		steps = append(steps, func() error {
			_, err := s.Analyses.DeleteUpload(ctx, &pb.DeleteUploadRequest{UploadId: u.GetUploadId()})
			return err
		})
	}
	for _, session := range h.sessions {
		steps = append(steps, func() error { return s.recorder.Erase(ctx, bus.Session(session.GetSessionId())) },
			func() error { return s.sessions.Delete(ctx, session.GetSessionId(), 0) })
	}
	for _, v := range h.prescriptions {
		steps = append(steps, func() error { return s.prescriptions.Delete(ctx, versionKey(id, v.GetVersion()), 0) })
	}
	for _, step := range append(steps, func() error { return s.patients.Delete(ctx, id, 0) }) {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return &pb.ErasePatientResponse{}, nil
}

// ExportPatient implements the API.
func (s *Server) ExportPatient(r *pb.ExportPatientRequest, stream pb.ClinicService_ExportPatientServer) error {
	ctx := stream.Context()
	patient, err := s.patient(ctx, &pb.AuditEntry{Action: "patient.export", PatientId: r.GetPatientId()})
	if err != nil {
		return err
	}
	h, err := s.holdings(ctx, patient.GetPatientId())
	if err != nil {
		return err
	}
	entries, err := s.Audit.Of(ctx, patient.GetPatientId())
	if err != nil {
		return err
	}
	send := func(piece *pb.FilePiece) error { return stream.Send(&pb.ExportPatientResponse{Piece: piece}) }
	return sendFile(patient.GetPseudonym()+".zip", send, func(w io.Writer) error {
		a := &archive{Writer: zip.NewWriter(w)}
		a.json("patient.json", patient)
		a.json("prescriptions.json", &pb.ListPrescriptionsResponse{Prescriptions: h.prescriptions})
		a.json("audit.json", &pb.ListAuditEntriesResponse{Entries: entries})
		for _, session := range h.sessions {
			s.archiveSession(ctx, a, patient, session)
		}
		for id, job := range h.jobs {
			if a.json("jobs/"+id+"/job.json", job); job.GetResult() != nil {
				a.pieces("jobs/"+id+"/", jobs.Received(s.Analyses.ReadResult(ctx, &pb.ReadResultRequest{JobId: id})))
			}
		}
		for _, u := range h.uploads {
			a.pieces("uploads/"+u.GetUploadId()+"/", jobs.Received(s.Analyses.ReadUpload(ctx, &pb.ReadUploadRequest{UploadId: u.GetUploadId()})))
		}
		if a.err != nil {
			return a.err
		}
		return a.Close()
	})
}

func (s *Server) archiveSession(ctx context.Context, a *archive, patient *pb.Patient, session *pb.Session) {
	walk, err := s.walk(ctx, patient, session)
	if a.err = errors.Join(a.err, err); a.err != nil {
		return
	}
	dir := "sessions/" + walk.Stem() + "/"
	a.json(dir+"session.json", session)
	a.file(dir+"recording.jsonl", func(w io.Writer) error {
		for chunk, err := range s.recorder.Read(ctx, bus.Session(session.GetSessionId())) {
			if err == nil {
				_, err = fmt.Fprintln(w, protojson.MarshalOptions{UseProtoNames: true}.Format(chunk))
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	for _, kind := range []pb.ExportFormat{pb.ExportFormat_EXPORT_FORMAT_HTML, pb.ExportFormat_EXPORT_FORMAT_CSV, pb.ExportFormat_EXPORT_FORMAT_EVENTS_CSV} {
		if format := export.Formats[kind]; len(walk.Recording.Frames) > 0 {
			a.file(dir+"walk"+format.Suffix, func(w io.Writer) error { return format.Write(w, walk) })
		}
	}
}

// archive keeps its first error, and does nothing after it.
type archive struct {
	*zip.Writer
	current io.Writer
	err     error
}

func (a *archive) file(name string, write func(io.Writer) error) {
	if a.err == nil && name != "" {
		a.current, a.err = a.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: time.Now()})
	}
	if a.err == nil {
		a.err = write(a.current)
	}
}

func (a *archive) json(name string, m proto.Message) {
	a.file(name, func(w io.Writer) error {
		_, err := fmt.Fprintln(w, protojson.MarshalOptions{UseProtoNames: true, Multiline: true}.Format(m))
		return err
	})
}

func (a *archive) pieces(dir string, pieces jobs.Pieces) {
	for piece, err := range pieces {
		name := piece.GetPath()
		if name != "" {
			name = dir + name
		}
		a.err = errors.Join(a.err, err)
		if a.file(name, func(w io.Writer) error { _, err := w.Write(piece.GetContent()); return err }); a.err != nil {
			return
		}
	}
}
