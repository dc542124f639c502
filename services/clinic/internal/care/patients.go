package care

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"strings"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/store"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/clinic/internal/field"
)

const (
	maxNameBytes   = 200
	maxNumberBytes = 64
	maxNotesBytes  = 10_000
)

func checkPatient(p *pb.Patient) error {
	if side := p.GetAffectedSide(); side != pb.Side_SIDE_LEFT && side != pb.Side_SIDE_RIGHT {
		return status.Error(codes.InvalidArgument, "the affected side is missing; choose left or right")
	}
	if text := p.GetBirthDate(); text != "" {
		if born, err := time.Parse(time.DateOnly, text); err != nil || born.Year() < 1900 || born.After(time.Now()) {
			return status.Errorf(codes.InvalidArgument, "%.20q is not a date of birth; write it as YYYY-MM-DD", text)
		}
	}
	return cmp.Or(field.Required("name", p.GetName(), maxNameBytes), field.Line("record number", p.GetRecordNumber(), maxNumberBytes),
		field.Text("note", p.GetNotes(), maxNotesBytes), checkAnswers(p.GetScreening()))
}

// shown returns a patient as the caller may see them.
func shown(ctx context.Context, r store.Record[*pb.Patient]) *pb.Patient {
	p := r.Value
	if !knowsNames(ctx) {
		return &pb.Patient{PatientId: p.GetPatientId(), Pseudonym: p.GetPseudonym(), AffectedSide: p.GetAffectedSide(), Simulated: p.GetSimulated()}
	}
	screen(p)
	p.Revision = r.Revision
	return p
}

// patient reads a patient for an act, and writes that act in the audit log first.
func (s *Server) patient(ctx context.Context, act *pb.AuditEntry) (*pb.Patient, error) {
	r, err := s.patients.Get(ctx, act.GetPatientId())
	if errors.Is(err, store.ErrNotFound) {
		return nil, status.Errorf(codes.NotFound, "there is no patient %.80q", act.GetPatientId())
	} else if err != nil {
		return nil, err
	}
	return shown(ctx, r), s.Audit.Write(ctx, act)
}

// ListPatients implements the API.
func (s *Server) ListPatients(ctx context.Context, r *pb.ListPatientsRequest) (*pb.ListPatientsResponse, error) {
	if err := field.Text("search", r.GetQuery(), maxNameBytes); err != nil {
		return nil, err
	}
	index := byPseudonym
	if knowsNames(ctx) {
		index = byName
	}
	records, next, err := s.patients.Page(index, store.Query{Words: strings.Fields(field.Searchable(r.GetQuery()))}, r)
	if err != nil {
		return nil, err
	}
	page, act := &pb.ListPatientsResponse{NextPageToken: next}, &pb.AuditEntry{Action: "patient.list"}
	for _, record := range records {
		p := shown(ctx, record)
		p.Notes = ""
		page.Patients, act.ListedPatientIds = append(page.Patients, p), append(act.ListedPatientIds, p.GetPatientId())
	}
	return page, s.Audit.Write(ctx, act)
}

// GetPatient implements the API.
func (s *Server) GetPatient(ctx context.Context, r *pb.GetPatientRequest) (*pb.GetPatientResponse, error) {
	p, err := s.patient(ctx, &pb.AuditEntry{Action: "patient.read", PatientId: r.GetPatientId()})
	return &pb.GetPatientResponse{Patient: p}, err
}

// CreatePatient implements the API.
func (s *Server) CreatePatient(ctx context.Context, r *pb.CreatePatientRequest) (*pb.CreatePatientResponse, error) {
	p, err := s.addPatient(ctx, r.GetPatient(), false)
	return &pb.CreatePatientResponse{Patient: p}, err
}

func (s *Server) addPatient(ctx context.Context, p *pb.Patient, isSimulated bool) (*pb.Patient, error) {
	if err := checkPatient(p); err != nil {
		return nil, err
	}
	p.PatientId, p.Simulated, p.CreateTime = bus.NewID(), isSimulated, timestamppb.Now()
	for isTaken := true; isTaken; {
		p.Pseudonym = "P-" + rand.Text()[:6]
		_, isTaken = s.patients.First(byPseudonym, store.Query{Prefix: p.GetPseudonym()})
	}
	if err := s.Audit.Write(ctx, &pb.AuditEntry{Action: "patient.create", PatientId: p.GetPatientId()}); err != nil {
		return nil, err
	}
	return s.putPatient(ctx, p, 0)
}

func (s *Server) putPatient(ctx context.Context, p *pb.Patient, revision uint64) (_ *pb.Patient, err error) {
	p.Blocks, p.Cautions, p.Revision = nil, nil, 0
	p.Revision, err = s.patients.Put(ctx, p.GetPatientId(), p, revision)
	screen(p)
	return p, err
}

// UpdatePatient implements the API.
func (s *Server) UpdatePatient(ctx context.Context, r *pb.UpdatePatientRequest) (*pb.UpdatePatientResponse, error) {
	p := r.GetPatient()
	if err := checkPatient(p); err != nil {
		return nil, err
	}
	old, err := s.patient(ctx, &pb.AuditEntry{Action: "patient.update", PatientId: p.GetPatientId()})
	if err != nil {
		return nil, err
	}
	if old.GetRevision() != p.GetRevision() {
		return nil, store.ErrConflict
	}
	p.Pseudonym, p.Simulated, p.CreateTime = old.GetPseudonym(), old.GetSimulated(), old.GetCreateTime()
	if p, err = s.putPatient(ctx, p, old.GetRevision()); err != nil {
		return nil, err
	}
	if session, isRunning := s.running.Peek(p.GetPatientId()); isRunning && s.isForbidden(session.Value) {
		_, err = s.end(ctx, session.Value, errForbidden)
	}
	return &pb.UpdatePatientResponse{Patient: p}, err
}

var errForbidden = errors.New("the patient's screening no longer allows stimulation")

func (s *Server) isForbidden(session *pb.Session) bool {
	r, isThere := s.patients.Peek(session.GetPatientId())
	if !isThere || session.GetEquipment().GetDeviceId() == "" {
		return false
	}
	screen(r.Value)
	return len(r.Value.GetBlocks()) > 0
}
