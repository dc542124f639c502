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
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/ambula-rehab/ambula/internal/auth"
	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/store"
	"github.com/ambula-rehab/ambula/internal/therapy"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

func refuse(format string, args ...any) error {
	return status.Errorf(codes.FailedPrecondition, format, args...)
}

// pattern returns the bursts that a mode keeps.
func pattern(p stim.Prescription, mode pb.Mode) stim.Pattern {
	return slices.DeleteFunc(slices.Clone(p.Pattern), func(b stim.Burst) bool {
		return mode != pb.Mode_MODE_ALL_CHANNELS && (mode != pb.Mode_MODE_DROP_FOOT || b.Muscle != stim.TibialisAnterior)
	})
}

func checkMode(mode pb.Mode) error {
	if mode < pb.Mode_MODE_NO_STIMULATION || mode > pb.Mode_MODE_ALL_CHANNELS {
		return status.Error(codes.InvalidArgument, "the mode is missing; choose no stimulation, drop foot or all channels")
	}
	return nil
}

// StartSession implements the API.
func (s *Server) StartSession(ctx context.Context, r *pb.StartSessionRequest) (*pb.StartSessionResponse, error) {
	patient, err := s.patient(ctx, &pb.AuditEntry{Action: "session.prepare", PatientId: r.GetPatientId()})
	if err != nil {
		return nil, err
	}
	session, err := s.newSession(ctx, patient, r)
	if err != nil {
		return nil, err
	}
	services, plan, err := s.plan(ctx, patient, session)
	if err != nil {
		return nil, err
	}
	act := &pb.AuditEntry{Action: "session.record", PatientId: patient.GetPatientId(), ObjectId: session.GetSessionId()}
	if plan.DeviceID != "" {
		act.Action, act.Detail = "session.arm", fmt.Sprintf("%s at %s, prescription %d", plan.DeviceID, session.GetEquipment().GetStationId(), session.GetPrescriptionVersion())
	}
	if err := s.Audit.Write(ctx, act); err != nil {
		return nil, err
	}

	// From here on a caller who leaves must not leave half a session.
	ctx = context.WithoutCancel(ctx)
	claim, err := s.running.Put(ctx, patient.GetPatientId(), session, 0)
	if errors.Is(err, store.ErrConflict) {
		return nil, refuse("the patient is in a session already; end that one first")
	} else if err != nil {
		return nil, err
	}
	started, err := therapy.Start(ctx, services, plan)
	if err != nil {
		// An arming that was undone has left a journal, which belongs to nobody.
		_ = s.recorder.Erase(ctx, plan.Session)
		_ = s.running.Delete(ctx, patient.GetPatientId(), claim) // or else tendAll does
		return nil, refuse("%v", err)
	}
	session.Warnings = started.Device.GetWarnings()
	if _, err := s.sessions.Put(ctx, session.GetSessionId(), session, 0); err != nil {
		_, _ = started.End("the session could not be stored") // the first error is the one to mend
		return nil, err
	}
	return &pb.StartSessionResponse{Session: session, Device: started.Device}, nil
}

// newSession settles the equipment and the prescription.
func (s *Server) newSession(ctx context.Context, patient *pb.Patient, r *pb.StartSessionRequest) (*pb.Session, error) {
	latest, err := s.latest(ctx, patient.GetPatientId())
	if err = cmp.Or(err, checkEquipment(r.GetEquipment())); err != nil {
		return nil, err
	}
	session := &pb.Session{
		SessionId: bus.NewID(), PatientId: patient.GetPatientId(), Kind: r.GetKind(), UserId: auth.From(ctx).Name(), StartTime: timestamppb.Now(),
		Equipment:    proto.CloneOf(cmp.Or(r.GetEquipment(), latest.GetEquipment(), &pb.Equipment{})),
		Prescription: cmp.Or(r.GetDraft(), latest.GetPrescription(), wire.Prescription(template(patient))),
	}
	if r.GetDraft() == nil {
		session.PrescriptionVersion = latest.GetVersion()
	}
	isWalk, hasDevice := r.GetKind() == pb.SessionKind_SESSION_KIND_WALK, session.GetEquipment().GetDeviceId() != ""
	switch {
	case r.GetKind() < pb.SessionKind_SESSION_KIND_WALK || r.GetKind() > pb.SessionKind_SESSION_KIND_PROTOCOL:
		return nil, status.Error(codes.InvalidArgument, "the kind of session is missing; choose a walk, thresholds or a protocol")
	case r.GetPrescriptionVersion() != 0 && r.GetPrescriptionVersion() != latest.GetVersion():
		return nil, errOutdated(latest)
	case hasDevice && len(patient.GetBlocks()) > 0:
		return nil, refuse("this patient may not be stimulated: %s", strings.Join(patient.GetBlocks(), "; "))
	case !hasDevice && (!isWalk || r.GetMode() > pb.Mode_MODE_NO_STIMULATION):
		return nil, refuse("no stimulator is chosen; choose one in the set-up")
	case r.GetKind() == pb.SessionKind_SESSION_KIND_PROTOCOL:
		return session, setProtocol(session, r)
	case !isWalk:
		session.Equipment.SensorIds = nil
		return session, nil
	case hasDevice && session.GetPrescriptionVersion() == 0:
		return nil, refuse("a walk with a stimulator needs a saved prescription; finish the set-up first")
	}
	session.Modes = []pb.Mode{r.GetMode()}
	return session, checkMode(r.GetMode())
}

// setProtocol takes nothing from the prescription for walking, whose electrodes are elsewhere.
func setProtocol(session *pb.Session, r *pb.StartSessionRequest) error {
	if r.GetEquipment() == nil {
		return status.Error(codes.InvalidArgument, "a protocol needs equipment of its own; name its device and its sensor")
	}
	var plan therapy.Plan
	if err := plan.SetProtocol(r.GetProtocol(), session.GetEquipment().GetSensorIds()); err != nil {
		return status.Error(codes.InvalidArgument, err.Error())
	}
	session.Protocol, session.Prescription, session.PrescriptionVersion = plan.Protocol, wire.Prescription(plan.Prescription), 0
	return nil
}

// plan checks the session against its station, and marks it as simulated or emulated.
func (s *Server) plan(ctx context.Context, patient *pb.Patient, session *pb.Session) (services therapy.Services, plan therapy.Plan, err error) {
	if services, plan, err = s.rejoin(ctx, session); err != nil {
		return services, plan, err
	}
	p, err := prescriptionOf(session)
	if err != nil {
		return services, plan, err
	}
	equipment := session.GetEquipment()
	st, _ := s.station(equipment.GetStationId()) // rejoin found it
	var offered *pb.Station
	eachStation(ctx, []Station{st}, func(ctx context.Context, _ int, st Station) { offered = st.describe(ctx) })
	if offered.GetProblem() != "" {
		return services, plan, status.Errorf(codes.Unavailable, "station %s: %s", st.ID, offered.GetProblem())
	}
	plan.Origin = gait.Live
	for _, sensor := range offered.GetSensors() {
		if slices.Contains(equipment.GetSensorIds(), sensor.GetSensorId()) && sensor.GetOrigin() != pb.Origin_ORIGIN_LIVE {
			plan.Origin = wire.ToOrigin(sensor.GetOrigin())
		}
	}
	equipment.StationId, session.Simulated = st.ID, patient.GetSimulated() || plan.Origin != gait.Live
	session.Emulated = slices.ContainsFunc(offered.GetDevices(), func(d *pb.Device) bool { return d.GetDeviceId() == plan.DeviceID && d.GetEmulated() })
	if session.GetSimulated() && plan.DeviceID != "" && !session.GetEmulated() {
		return services, plan, refuse("a simulated patient or sensor can use only an emulated stimulator, and %.80q is none", plan.DeviceID)
	}

	plan.Prescription, plan.StimulatorAddr, plan.IsSupervised, plan.Reason = p, st.StimulatorAddr, true, "thresholds in the clinic"
	if plan.Protocol != nil {
		plan.Reason = "a sensory protocol in the clinic"
	} else if plan.Source != nil {
		if len(equipment.GetSensorIds()) == 0 {
			return services, plan, refuse("no insole is chosen; choose one in the set-up")
		}
		plan.Prescription = withLearned(p, s.lastWalk(patient.GetPatientId(), func(earlier *pb.Session) bool {
			e := earlier.GetEquipment()
			return earlier.GetLearned() != nil && e.GetStationId() == st.ID && slices.Equal(e.GetSensorIds(), equipment.GetSensorIds())
		}))
		plan.Prescription.Pattern, plan.Reason = pattern(p, session.GetModes()[0]), "a walk in the clinic"
		live := &pb.LiveSensors{SensorIds: equipment.GetSensorIds()}
		for _, side := range p.Sides() {
			live.Legs = append(live.Legs, wire.Side(side))
		}
		plan.Source.Kind = &pb.Source_Live{Live: live}
	}
	return services, plan, nil
}

// rejoin returns as much of a session's plan as it takes to watch or end it.
func (s *Server) rejoin(ctx context.Context, session *pb.Session) (therapy.Services, therapy.Plan, error) {
	st, err := s.station(session.GetEquipment().GetStationId())
	plan := therapy.Plan{Session: bus.Session(session.GetSessionId()), DeviceID: session.GetEquipment().GetDeviceId(), Operator: auth.From(ctx).Name()}
	if session.GetKind() == pb.SessionKind_SESSION_KIND_WALK {
		plan.Source = &pb.Source{}
	} else if session.GetProtocol() != nil {
		err = cmp.Or(err, plan.SetProtocol(session.GetProtocol(), session.GetEquipment().GetSensorIds()))
	}
	return therapy.Services{Acquisition: st.Acquisition, Gpd: s.Gpd, Stimulator: st.Stimulator}, plan, err
}
