package care

import (
	"context"
	"fmt"
	"slices"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/ambula-rehab/ambula/internal/auth"
	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/gait/walker"
	"github.com/ambula-rehab/ambula/internal/record"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/store"
	"github.com/ambula-rehab/ambula/internal/therapy"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const demoWeeks = 6

// AddSimulatedPatients adds three, unless one is there: one with weeks of walks,
// one who is new, and one who may not be stimulated.
func (s *Server) AddSimulatedPatients(ctx context.Context, equipment *pb.Equipment) error {
	if slices.ContainsFunc(s.patients.All(byPseudonym, store.Query{}), func(r store.Record[*pb.Patient]) bool { return r.Value.GetSimulated() }) {
		return nil
	}
	ctx = auth.With(ctx, auth.Caller{Service: "demo"})
	var first *pb.Patient
	for _, made := range []struct{ name, notes, yes string }{
		{"Simulated patient A", "Made up, with six weeks of simulated walks. The progress in them is invented too.", ""},
		{"Simulated patient B", "Made up, and not yet set up.", "numb_skin"},
		{"Simulated patient C", "Made up, with a contraindication.", "electrical_implant"},
	} {
		p := &pb.Patient{Name: made.name, Notes: made.notes, AffectedSide: pb.Side_SIDE_LEFT}
		for _, q := range questions {
			answer := &pb.ScreeningAnswer{QuestionId: q.GetQuestionId(), Answer: pb.Answer_ANSWER_NO}
			if p.Screening = append(p.Screening, answer); q.GetQuestionId() == made.yes {
				answer.Answer = pb.Answer_ANSWER_YES
			}
		}
		p, err := s.addPatient(ctx, p, true)
		if err != nil {
			return err
		} else if first == nil {
			first = p
		}
	}
	p := stim.Example(wire.ToSide(first.GetAffectedSide()))
	for i := range p.Channels {
		p.Channels[i].PainThreshold = 34
	}
	_, err := s.SavePrescription(ctx, &pb.SavePrescriptionRequest{PatientId: first.GetPatientId(), Prescription: wire.Prescription(p), Equipment: equipment, Note: "Simulated: measured on nobody."})
	for walk := 0; err == nil && walk < 2*demoWeeks; walk++ {
		err = s.addSimulatedWalk(ctx, first, p, equipment, walk/2, walk%2 == 1)
	}
	if err != nil {
		return fmt.Errorf("cannot add the simulated patients: %w", err)
	}
	return nil
}

func (s *Server) addSimulatedWalk(ctx context.Context, patient *pb.Patient, p stim.Prescription, equipment *pb.Equipment, week int, isStimulated bool) error {
	mode, gain := pb.Mode_MODE_NO_STIMULATION, float64(week)
	if isStimulated {
		mode, gain = pb.Mode_MODE_ALL_CHANNELS, gain+1.5
	}
	settings := walker.Hemiparetic()
	settings.Duration, settings.CadenceSPM, settings.Asymmetry, settings.Seed = 30*time.Second, 66+2.5*gain, 0.75-0.07*gain, uint64(2*gain)
	simulated, err := walker.Simulate(settings)
	if err != nil {
		return err
	}
	start := time.Now().AddDate(0, 0, 7*(week-demoWeeks)).Add(time.Duration(mode) * 5 * time.Minute)
	session := &pb.Session{
		SessionId: bus.NewID(), PatientId: patient.GetPatientId(), Kind: pb.SessionKind_SESSION_KIND_WALK, Equipment: equipment, UserId: auth.From(ctx).Name(),
		PrescriptionVersion: 1, Prescription: wire.Prescription(p), Modes: []pb.Mode{mode}, Simulated: true, Emulated: true,
		StartTime: timestamppb.New(start), EndTime: timestamppb.New(start.Add(settings.Duration)), EndReason: "the simulation ended",
	}
	p.Pattern = pattern(p, mode)
	r, err := therapy.Rehearse(p, simulated.Frames)
	if err != nil {
		return err
	}
	track, err := s.recorder.NewTrack(bus.Session(session.GetSessionId()))
	if err != nil {
		return err
	}
	track.Add(record.EntryBytes, func(c *pb.Chunk) {
		c.Source = &pb.SourceInfo{Name: "simulated walker", Origin: pb.Origin_ORIGIN_SIMULATED, StartTime: session.GetStartTime()}
	})
	for _, f := range r.Frames {
		track.Add(record.EntryBytes, func(c *pb.Chunk) { c.Frames = append(c.Frames, wire.Frame(f)) })
	}
	for _, e := range r.Events {
		track.Add(record.EntryBytes, func(c *pb.Chunk) { c.Events = append(c.Events, wire.Event(e)) })
	}
	for _, pulse := range r.Pulses {
		track.Add(record.EntryBytes, func(c *pb.Chunk) { c.Pulses = append(c.Pulses, wire.Pulse(pulse)) })
	}
	track.Close()
	if session.Summary = summarise(session, r); track.Stored(ctx) != nil {
		return record.ErrNotStored
	}
	_, err = s.sessions.Put(ctx, session.GetSessionId(), session, 0)
	return err
}
