package wire

import (
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim/protocol"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// ProtocolState builds a run's state.
func ProtocolState(s protocol.State) *pb.ProtocolState {
	m := &pb.ProtocolState{Stage: pb.Stage(s.Stage), Instruction: s.Instruction, RemainingS: s.Remaining.Seconds()}
	if s.Failure != nil {
		m.Failure = s.Failure.Error()
	}
	switch {
	case s.Evoked != nil:
		m.Kind = &pb.ProtocolState_Evoked{Evoked: evokedState(s.Evoked)}
	case s.Feedback != nil:
		m.Kind = &pb.ProtocolState_Feedback{Feedback: &pb.FeedbackState{
			EffortPercent: s.Feedback.EffortPercent, Level: uint32(s.Feedback.Level), ThresholdsPercent: s.Feedback.Thresholds,
		}}
	case s.Coding != nil:
		coding := &pb.CodingState{Trial: uint32(s.Coding.Trial), Trials: uint32(s.Coding.Trials), AwaitingAnswer: s.Coding.IsAwaitingAnswer}
		if m.Kind = (&pb.ProtocolState_Coding{Coding: coding}); s.Coding.Last != nil {
			coding.Last = Trial(*s.Coding.Last)
		}
	}
	return m
}

func evokedState(s *protocol.EvokedState) *pb.EvokedState {
	m := &pb.EvokedState{
		Block: uint32(s.Block), Stimuli: uint32(s.Stimuli), AttendedCounts: numbers[uint32](s.AttendedCounts),
		FromMs: in(protocol.EpochFrom, time.Millisecond), StepMs: in(protocol.EpochStep, time.Millisecond),
	}
	for _, a := range s.Averages {
		m.Averages = append(m.Averages, &pb.RunningAverage{
			Marker: a.Marker, Epochs: uint32(a.Epochs), Rejected: uint32(a.Rejected), MeanUv: numbers[float32](a.MeanUV), ErrorUv: numbers[float32](a.ErrorUV),
		})
	}
	return m
}

func numbers[To uint32 | float32, From int | float64](from []From) []To {
	to := make([]To, len(from))
	for i, n := range from {
		to[i] = To(n)
	}
	return to
}

// Trial builds a trial.
func Trial(t protocol.Trial) *pb.Trial {
	return &pb.Trial{TimeNs: int64(t.Time), Stage: pb.Stage(t.Stage), Level: uint32(t.Level), Answer: uint32(t.Answer), ResponseS: t.Response.Seconds()}
}

// ToTrial reads a trial.
func ToTrial(m *pb.Trial) protocol.Trial {
	return protocol.Trial{
		Time: time.Duration(m.GetTimeNs()), Stage: protocol.Stage(m.GetStage()), Level: int(m.GetLevel()), Answer: int(m.GetAnswer()), Response: gait.Seconds(m.GetResponseS()),
	}
}
