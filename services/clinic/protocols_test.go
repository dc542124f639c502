package clinic_test

import (
	"math"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/record"
	"github.com/ambula-rehab/ambula/internal/stim/protocol/simulated"
	"github.com/ambula-rehab/ambula/internal/therapy"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/clinic"
	"github.com/ambula-rehab/ambula/services/stimulator"
)

func protocolOf(p *pb.Patient, protocol *pb.Protocol, device string, sensors ...string) *pb.StartSessionRequest {
	return &pb.StartSessionRequest{
		PatientId: p.GetPatientId(), Kind: pb.SessionKind_SESSION_KIND_PROTOCOL, Protocol: protocol, Equipment: &pb.Equipment{DeviceId: device, SensorIds: sensors},
	}
}

func evoked(ma float64) *pb.Protocol {
	sites := []*pb.Site{{Channel: 1, Name: "dorsal", CurrentMa: ma}, {Channel: 2, Name: "volar", CurrentMa: ma}}
	return &pb.Protocol{Seed: 1, Kind: &pb.Protocol_Evoked{Evoked: &pb.EvokedProtocol{Electrodes: &pb.Electrodes{Sites: sites}, Blocks: 2, Stimuli: 8, IntervalMs: 200, RestS: 1}}}
}

var coding = &pb.Protocol{Kind: &pb.Protocol_Coding{Coding: &pb.CodingProtocol{Code: pb.Code_CODE_SPATIAL, LearningTrials: 1, ValidationTrials: 2}}}

// conduct runs a protocol to its end, and returns its recording and its report's metrics.
func (r *rig) conduct(t *testing.T, request *pb.StartSessionRequest, watch func(id string, m *pb.WatchSessionResponse)) (*therapy.Recording, []record.Signal, map[string]float64) {
	t.Helper()
	c, ctx := r.admin, t.Context()
	var id string
	despiteStalls(t, func() {
		id = must(c.StartSession(ctx, request)).GetSession().GetSessionId()
		c.until(t, id, true, func(m *pb.WatchSessionResponse) bool {
			watch(id, m)
			return hasEnded(m) && !m.GetSession().GetInterrupted()
		})
	})
	var job *pb.Job
	eventually(t, "the report is made", func() bool {
		for _, job = range must(c.ListJobs(ctx, &pb.ListJobsRequest{SessionId: id})).GetJobs() {
			job = must(c.GetJob(ctx, &pb.GetJobRequest{JobId: job.GetJobId()})).GetJob()
		}
		return job.GetResult() != nil || job.GetFailure() != ""
	})
	metrics := map[string]float64{}
	for _, m := range job.GetResult().GetMetrics() {
		metrics[m.GetName()] = m.GetValue()
	}
	recording, signals, err := therapy.ReadSignals(ctx, pb.NewAcquisitionServiceClient(r.as(t, r.Token).conn), bus.Session(id))
	if err != nil || !job.GetResult().GetSimulated() {
		t.Fatalf("%v; the job is %v", err, job)
	}
	return recording, signals, metrics
}

func TestEachProtocolRunsToItsReport(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("they run in real time")
	}
	for name, run := range map[string]func(*testing.T, *rig, *pb.Patient){"evoked": runEvoked, "feedback": runFeedback, "coding": runCoding} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := start(t, clinic.Config{})
			run(t, r, r.admin.screened(t.Context(), "Feeler"))
		})
	}
}

func runEvoked(t *testing.T, r *rig, p *pb.Patient) {
	var averaged uint32
	recording, signals, _ := r.conduct(t, protocolOf(p, evoked(9), stimulator.Emulated, "eeg"), func(_ string, m *pb.WatchSessionResponse) {
		for _, average := range m.GetWalk().GetProtocol().GetEvoked().GetAverages() {
			averaged = max(averaged, average.GetEpochs())
		}
	})
	all := record.Join(signals)
	if len(recording.Pulses) != 16 || len(all.Events) != 16 || averaged == 0 {
		t.Fatalf("%d pulses, %d markers, and %d epochs in a running average", len(recording.Pulses), len(all.Events), averaged)
	}
	// The simulated EEG learns of pulses from the gateway, and puts their artefacts on its own clock.
	var artefactsS []float64
	for eeg, i := all.Channels[0], 0; i < eeg.Len(); i++ {
		if eeg.At(i) > simulated.ArtefactUV/2 {
			artefactsS = append(artefactsS, eeg.Time(i))
		}
	}
	if len(artefactsS) < 12 {
		t.Errorf("only %d pulses left an artefact", len(artefactsS))
	}
	for _, at := range artefactsS {
		nearest := math.Inf(1)
		for _, marker := range all.Events {
			nearest = min(nearest, math.Abs(marker.TimeS-at))
		}
		if nearest > 0.002 {
			t.Errorf("the artefact at %g s is %g s from a marker", at, nearest)
		}
	}
	for i, pulse := range recording.Pulses {
		if marker := all.Events[i]; pulse.Current != 9 || !strings.HasPrefix(marker.Label, string(pulse.Site)) || math.Abs(marker.TimeS-pulse.Time.Seconds()) > 0.002 {
			t.Errorf("%+v is marked as %+v", pulse, marker)
		}
	}
}

func runFeedback(t *testing.T, r *rig, p *pb.Patient) {
	feedback := &pb.Protocol{Kind: &pb.Protocol_Feedback{Feedback: &pb.FeedbackProtocol{DurationS: 6}}}
	recording, _, metrics := r.conduct(t, protocolOf(p, feedback, stimulator.EmulatedVibromotors, "emg"), func(string, *pb.WatchSessionResponse) {})
	motors := map[int]bool{}
	for _, pulse := range recording.Pulses {
		motors[pulse.Channel] = true
	}
	// The simulated person's strongest EMG has a standard deviation of 608 µV, so its mean size is 485 µV.
	if len(motors) != 4 || math.Abs(metrics["maximum_uv"]-485) > 70 || metrics["changes"] < 4 {
		t.Errorf("the motors %v ran, and the report has %v", motors, metrics)
	}
}

// runCoding answers with the motor that ran, but wrongly in the last trial.
func runCoding(t *testing.T, r *rig, p *pb.Patient) {
	var felt uint32
	_, _, metrics := r.conduct(t, protocolOf(p, coding, stimulator.EmulatedVibromotors), func(id string, m *pb.WatchSessionResponse) {
		for _, pulse := range m.GetPulses() {
			felt = pulse.GetChannel()
		}
		var response pb.Response
		switch state := m.GetWalk().GetProtocol(); {
		case state.GetStage() == pb.Stage_STAGE_FAMILIARISATION:
			response.Kind = &pb.Response_Begin{Begin: true}
		case !state.GetCoding().GetAwaitingAnswer():
			return
		case state.GetCoding().GetTrial() == 2:
			response.Kind = &pb.Response_Answer{Answer: felt%8 + 1}
		default:
			response.Kind = &pb.Response_Answer{Answer: felt}
		}
		_, _ = r.admin.RespondInSession(t.Context(), &pb.RespondInSessionRequest{SessionId: id, Response: &response}) // a repeat is refused
	})
	if metrics["learning_percent"] != 100 || metrics["success_percent"] != 50 || metrics["within_one_percent"] != 100 {
		t.Errorf("the report has %v", metrics)
	}
}

func TestAProtocolIsRefusedBeforeAnyPulse(t *testing.T) {
	t.Parallel()
	r, ctx := start(t, clinic.Config{}), t.Context()
	c := r.admin
	p, implanted := c.screened(ctx, "a"), c.screened(ctx, "b", "electrical_implant")
	refused(c.StartSession(ctx, protocolOf(implanted, evoked(9), stimulator.Emulated, "eeg")))(t, codes.FailedPrecondition, "pacemaker")
	refused(c.StartSession(ctx, protocolOf(p, evoked(60), stimulator.Emulated, "eeg")))(t, codes.InvalidArgument, "mA/cm²")
	refused(c.StartSession(ctx, protocolOf(p, evoked(9), stimulator.Emulated)))(t, codes.InvalidArgument, "choose its sensor")
	refused(c.StartSession(ctx, protocolOf(p, evoked(9), stimulator.EmulatedVibromotors, "eeg")))(t, codes.FailedPrecondition, "choose a stimulator")
	refused(c.StartSession(ctx, protocolOf(p, coding, stimulator.Emulated)))(t, codes.FailedPrecondition, "choose an array of vibromotors")
	for _, d := range must(c.ListStations(ctx, &pb.ListStationsRequest{})).GetStations()[0].GetDevices() {
		if d.GetState() != pb.DeviceState_DEVICE_STATE_DISARMED {
			t.Errorf("%v", d)
		}
	}
}
