package care

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/ambula-rehab/ambula/internal/auth"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/detect"
	"github.com/ambula-rehab/ambula/internal/report/walkreport"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/store"
	"github.com/ambula-rehab/ambula/internal/therapy"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/clinic/internal/field"
)

const (
	maxNoteBytes = 2000
	maxSensors   = 16
)

func versionKey(patientID string, version uint32) string {
	return fmt.Sprintf("%s.%d", patientID, version)
}

func template(p *pb.Patient) stim.Prescription {
	blank := stim.Example(wire.ToSide(p.GetAffectedSide()))
	for i, c := range blank.Channels {
		blank.Channels[i] = stim.NewChannel(c.Number, c.Muscle, c.Side)
	}
	return blank
}

// prescriptionOf asks no leg of test bursts and protocols, as they follow none.
func prescriptionOf(session *pb.Session) (stim.Prescription, error) {
	if session.GetKind() == pb.SessionKind_SESSION_KIND_WALK {
		return toPrescription(session.GetPrescription())
	}
	p := wire.ToPrescription(session.GetPrescription())
	if err := p.Validate(); err != nil {
		return p, status.Error(codes.InvalidArgument, err.Error())
	}
	return p, nil
}

func toPrescription(m *pb.Prescription) (stim.Prescription, error) {
	p := wire.ToPrescription(m)
	err := p.Validate()
	if sides := p.Sides(); err == nil && (len(sides) == 0 || slices.Contains(sides, gait.Unstated)) {
		err = errors.New("the prescription does not say which leg it is for; give each channel a side")
	}
	if err == nil {
		_, err = detect.New(p.Detection, p.Sides())
	}
	if err != nil {
		return p, status.Error(codes.InvalidArgument, err.Error())
	}
	return p, nil
}

func checkEquipment(e *pb.Equipment) error {
	if len(e.GetSensorIds()) > maxSensors {
		return status.Errorf(codes.InvalidArgument, "a session has at most %d sensors", maxSensors)
	}
	for _, id := range append([]string{e.GetStationId(), e.GetDeviceId()}, e.GetSensorIds()...) {
		if err := field.Line("equipment's id", id, maxNameBytes); err != nil {
			return err
		}
	}
	return nil
}

// latest asks NATS whether there is a newer version than the mirror's, as another replica may have just saved one.
func (s *Server) latest(ctx context.Context, patientID string) (*pb.PrescriptionVersion, error) {
	known, _ := s.prescriptions.First(byVersion, of(patientID))
	for {
		newer, err := s.prescriptions.Get(ctx, versionKey(patientID, known.Value.GetVersion()+1))
		if errors.Is(err, store.ErrNotFound) {
			return known.Value, nil
		} else if err != nil {
			return nil, err
		}
		known = newer
	}
}

func errOutdated(latest *pb.PrescriptionVersion) error {
	return status.Errorf(codes.Aborted, "the prescription is now at version %d, saved by %s; look at that one first", latest.GetVersion(), cmp.Or(latest.GetAuthor(), "nobody"))
}

// ListPrescriptions implements the API.
func (s *Server) ListPrescriptions(ctx context.Context, r *pb.ListPrescriptionsRequest) (*pb.ListPrescriptionsResponse, error) {
	if _, err := s.patient(ctx, &pb.AuditEntry{Action: "prescription.list", PatientId: r.GetPatientId()}); err != nil {
		return nil, err
	}
	records, next, err := s.prescriptions.Page(byVersion, of(r.GetPatientId()), r)
	page := &pb.ListPrescriptionsResponse{NextPageToken: next}
	for _, record := range records {
		if !knowsNames(ctx) {
			record.Value.Note, record.Value.Author = "", ""
		}
		page.Prescriptions = append(page.Prescriptions, record.Value)
	}
	return page, err
}

// GetPrescriptionTemplate implements the API.
func (s *Server) GetPrescriptionTemplate(ctx context.Context, r *pb.GetPrescriptionTemplateRequest) (*pb.GetPrescriptionTemplateResponse, error) {
	p, err := s.patient(ctx, &pb.AuditEntry{Action: "prescription.template", PatientId: r.GetPatientId()})
	return &pb.GetPrescriptionTemplateResponse{Prescription: wire.Prescription(template(p))}, err
}

// SavePrescription implements the API.
func (s *Server) SavePrescription(ctx context.Context, r *pb.SavePrescriptionRequest) (*pb.SavePrescriptionResponse, error) {
	p, err := toPrescription(r.GetPrescription())
	if err = cmp.Or(err, field.Text("note", r.GetNote(), maxNoteBytes), checkEquipment(r.GetEquipment())); err != nil {
		return nil, err
	}
	next := &pb.PrescriptionVersion{
		PatientId: r.GetPatientId(), Version: r.GetBaseVersion() + 1, Prescription: wire.Prescription(p), Equipment: r.GetEquipment(),
		Note: r.GetNote(), Author: s.DisplayName(auth.From(ctx).Name()), CreateTime: timestamppb.Now(),
	}
	if _, err := s.patient(ctx, &pb.AuditEntry{Action: "prescription.save", PatientId: r.GetPatientId(), Detail: fmt.Sprintf("version %d", next.GetVersion())}); err != nil {
		return nil, err
	}
	// Each version has a key of its own, so of two who edit one base, only the first can make the next.
	latest, err := s.latest(ctx, r.GetPatientId())
	if err != nil {
		return nil, err
	} else if latest.GetVersion() != r.GetBaseVersion() {
		return nil, errOutdated(latest)
	}
	_, err = s.prescriptions.Put(ctx, versionKey(r.GetPatientId(), next.GetVersion()), next, 0)
	return &pb.SavePrescriptionResponse{Prescription: next}, err
}

// lastWalk returns the newest walk with strides that passes a test, or nil.
func (s *Server) lastWalk(patientID string, passes func(*pb.Session) bool) *pb.Session {
	for _, r := range s.sessions.All(byStart, of(patientID)) {
		if r.Value.GetSummary().GetStrides() > 0 && passes(r.Value) {
			return r.Value
		}
	}
	return nil
}

// PreviewPrescription implements the API.
func (s *Server) PreviewPrescription(ctx context.Context, r *pb.PreviewPrescriptionRequest) (*pb.PreviewPrescriptionResponse, error) {
	p, err := toPrescription(r.GetPrescription())
	if err != nil {
		return nil, err
	}
	if _, err := s.patient(ctx, &pb.AuditEntry{Action: "prescription.preview", PatientId: r.GetPatientId()}); err != nil {
		return nil, err
	}
	last := s.lastWalk(r.GetPatientId(), func(*pb.Session) bool { return true })
	if last == nil {
		return nil, status.Error(codes.FailedPrecondition, "the patient has no recorded walk yet; walk a few strides first")
	}
	recorded, err := s.recording(ctx, last)
	if err != nil {
		return nil, err
	}
	tried, err := therapy.Rehearse(withLearned(p, last), recorded.Frames)
	if err != nil {
		return nil, status.Error(codes.InvalidArgument, err.Error())
	}
	tried.Source = recorded.Source
	page := tried.Report(p)
	page.Emulated = true
	var svg strings.Builder
	if err := walkreport.Overview(page).WriteSVG(&svg); err != nil {
		return nil, err
	}
	strides := len(gait.Strides(tried.Events, p.Sides()[0]))
	return &pb.PreviewPrescriptionResponse{SessionId: last.GetSessionId(), Strides: uint32(strides), Svg: svg.String(), Warnings: tried.Warnings()}, nil
}

// withLearned starts each leg from what an earlier walk, which may be nil, learned of it. Pins stay the prescription's.
func withLearned(p stim.Prescription, earlier *pb.Session) stim.Prescription {
	learned := wire.ToPrescription(&pb.Prescription{Detection: earlier.GetLearned()}).Detection
	var legs []gait.Leg
	for _, side := range p.Sides() {
		leg := p.Detection.Leg(side)
		leg.Side, leg.Learned = side, cmp.Or(learned.Leg(side).Learned, leg.Learned)
		legs = append(legs, leg)
	}
	p.Detection.Legs = legs
	return p
}
