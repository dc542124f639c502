package therapy

import (
	"errors"

	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// SetProtocol gives a plan a sensory protocol with its defaults filled in, the
// prescription that follows from it, and its source. The first sensor is the one that it follows.
func (p *Plan) SetProtocol(m *pb.Protocol, sensorIDs []string) error {
	settings, err := wire.ToProtocol(m)
	if err != nil {
		return err
	}
	p.Protocol, p.Prescription, p.Source = wire.Protocol(settings, m.GetSeed()), settings.Prescription(), nil
	switch channel, isNeeded := settings.Signal(); {
	case isNeeded && len(sensorIDs) == 0:
		return errors.New("this protocol follows an EEG or an EMG; choose its sensor")
	case isNeeded:
		p.Source = &pb.Source{Kind: &pb.Source_Live{Live: &pb.LiveSensors{SensorIds: sensorIDs, LiveChannel: &channel}}}
	case len(sensorIDs) > 0:
		return errors.New("the training of a code records no sensor; leave them out")
	}
	return nil
}

// ReportOf names the analysis that sums a protocol up, and its settings.
func ReportOf(m *pb.Protocol) (analysis string, settings []*pb.JobSetting) {
	switch {
	case m.GetEvoked() != nil:
		return "evoked", []*pb.JobSetting{{Name: "response", Value: "late"}}
	case m.GetFeedback() != nil && m.GetFeedback().GetChannel() != "":
		return "emg-feedback", []*pb.JobSetting{{Name: "channel", Value: m.GetFeedback().GetChannel()}}
	case m.GetFeedback() != nil:
		return "emg-feedback", nil
	case m.GetCoding().GetCode() == pb.Code_CODE_SPATIAL:
		return "coding", []*pb.JobSetting{{Name: "ring", Value: "true"}}
	default:
		return "coding", nil
	}
}
