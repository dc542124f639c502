package gateway

import (
	"errors"
	"fmt"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/stim/guard"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const sensorsLost = "the sensors gave no fresh frames for longer than the prescription's longest dropout"

// Control implements the API.
func (s *Server) Control(stream pb.StimulatorService_ControlServer) error {
	first, err := stream.Recv()
	if err != nil {
		return err
	}
	attach := first.GetAttach()
	if attach == nil {
		return status.Error(codes.InvalidArgument, "the first request must attach to a stimulator")
	}
	st, err := s.station(attach.GetDeviceId())
	if err != nil {
		return err
	}
	link, err := st.attach(attach.GetSessionId(), attach.GetEpoch())
	if err != nil {
		return toStatus(err)
	}
	defer st.detach(link)

	answer := func(sequence uint64, refusal string) error {
		return stream.Send(&pb.ControlResponse{Sequence: sequence, Refusal: refusal, ClockNs: int64(clock.Now())})
	}
	var request pb.ControlRequest
	for sendErr := answer(0, ""); ; {
		if sendErr != nil {
			return sendErr
		}
		if stream.RecvMsg(&request) != nil {
			return status.Error(codes.Aborted, "the controller left, so the stimulator is latched")
		}
		command := request.GetCommand()
		switch err := st.take(link, command); {
		case errors.Is(err, guard.ErrNotArmed) || errors.Is(err, guard.ErrNotController):
			return toStatus(err)
		case err != nil:
			st.metrics.refused(err).Add(1)
			sendErr = answer(command.GetSequence(), err.Error())
		case !command.GetQuiet():
			sendErr = answer(command.GetSequence(), "")
		}
	}
}

func (st *station) attach(session string, epoch uint64) (guard.Link, error) {
	st.mu.Lock()
	defer st.mu.Unlock()
	return st.guard.Attach(clock.Now(), session, epoch)
}

func (st *station) detach(link guard.Link) {
	st.mu.Lock()
	defer st.mu.Unlock()
	st.guard.Detach(link, "the controller (gpd) is gone")
	st.run.wake()
}

func (st *station) command(link guard.Link, m *pb.Command) error {
	if len(m.GetLevels()) > stim.MaxChannels {
		return fmt.Errorf("%w: there are more than %d levels", guard.ErrInvalid, stim.MaxChannels)
	}
	command := guard.Command{
		Sequence: m.GetSequence(), Issued: time.Duration(m.GetIssuedNs()),
		Origin: wire.ToOrigin(m.GetOrigin()), Halt: m.GetHold() != pb.Hold_HOLD_UNSPECIFIED, IsSingle: m.GetSingle(),
	}
	copy(command.Levels[:], m.GetLevels())

	st.mu.Lock()
	defer st.mu.Unlock()
	now, r := clock.Now(), st.run
	err := st.guard.Command(now, link, command)
	if m.GetFrameArrivedNs() != 0 && (err == nil || errors.Is(err, guard.ErrLate)) {
		r.noteLatency(now - time.Duration(m.GetFrameArrivedNs()))
	}
	if err == nil {
		r.sensorOffset = time.Duration(m.GetSensorTimeNs()) - command.Issued
		if m.SensorOffsetNs != nil {
			r.sensorOffset = time.Duration(m.GetSensorOffsetNs())
		}
		if m.GetHold() == pb.Hold_HOLD_SENSORS_LOST {
			st.guard.Latch(sensorsLost)
		}
	}
	if state, _ := st.guard.State(); state != guard.Armed || command.Levels != (stim.Levels{}) && !r.isPulsing {
		r.wake()
	}
	return err
}
