// Package therapy conducts a therapy session through the services' gRPC API, in
// the order that is safe, and reads its recording back.
package therapy

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const (
	// askWithin is for a service's state, and actWithin for a call that may wait on a device or the disk.
	askWithin    = 2 * time.Second
	actWithin    = 20 * time.Second
	attachWithin = 5 * time.Second
)

// Errors that a conductor may want to tell from a fault.
var (
	ErrUnavailable = errors.New("not available")
	ErrDisarmed    = errors.New("output stopped: the stimulator was disarmed")
)

// Services are the three services of the loop.
type Services struct {
	Acquisition pb.AcquisitionServiceClient
	Gpd         pb.GpdServiceClient
	Stimulator  pb.StimulatorServiceClient
}

// Plan is all that a session needs.
type Plan struct {
	Session bus.Session
	// With neither a source nor a protocol there are test bursts alone, and the stimulator is armed with a pause.
	Source       *pb.Source
	Protocol     *pb.Protocol
	Origin       gait.Origin
	Prescription stim.Prescription
	// DeviceID is empty for a walk that is only recorded.
	DeviceID  string
	NoPatient bool
	// StimulatorAddr tells gpd of a gateway other than its own.
	StimulatorAddr string
	// IsSupervised makes stimulation ramp off unless gpd hears from a therapist.
	IsSupervised bool
	// Operator and Reason go into the stimulator's journal.
	Operator, Reason string
}

func (p Plan) isControlled() bool { return p.Source != nil || p.Protocol != nil }

// Session is a session that has started. It is safe for concurrent use.
type Session struct {
	services Services
	plan     Plan
	// Device is the stimulator as it was armed.
	Device *pb.Device

	disarm    sync.Once
	disarmed  *pb.Device
	disarmErr error
}

// Start arms the stimulator, lets gpd attach, and only then starts the source,
// so that no frame is missed. On failure it leaves nothing running.
func Start(ctx context.Context, services Services, plan Plan) (*Session, error) {
	s := Rejoin(services, plan)
	ctx, cancel := context.WithTimeout(ctx, actWithin)
	defer cancel()
	if err := s.arm(ctx); err != nil {
		if ctx.Err() != nil {
			s.undo() // the gateway may have armed without our hearing of it
		}
		return nil, err
	}
	if !plan.isControlled() {
		return s, nil
	}
	if err := s.follow(ctx); err != nil {
		s.undo()
		return nil, err
	} else if plan.Source == nil {
		return s, nil
	}
	_, err := services.Acquisition.StartAcquisition(ctx, &pb.StartAcquisitionRequest{SessionId: s.id(), Source: plan.Source})
	if err != nil {
		s.undo()
		return nil, explain("acquisition", err)
	}
	return s, nil
}

// Rejoin takes up a session that was started earlier, perhaps by another process.
// Only the plan's ids and operator matter, and whether it has a source and a protocol.
func Rejoin(services Services, plan Plan) *Session { return &Session{services: services, plan: plan} }

func (s *Session) id() string { return string(s.plan.Session) }

func (s *Session) undo() { _, _ = s.End("the session could not start") } // Start's own error is the one to mend

func (s *Session) arm(ctx context.Context) error {
	before, err := s.device(ctx)
	if before == nil {
		return err
	}
	armed, err := s.services.Stimulator.Arm(ctx, &pb.ArmRequest{
		DeviceId: s.plan.DeviceID, Revision: before.GetRevision(), SessionId: s.id(), Prescription: wire.Prescription(s.plan.Prescription),
		Origin: wire.Origin(s.plan.Origin), NoPatient: s.plan.NoPatient, Paused: !s.plan.isControlled(), Operator: s.plan.Operator, Reason: s.plan.Reason,
	})
	s.Device = armed.GetDevice()
	return explain("stimulator", err)
}

func (s *Session) follow(ctx context.Context) error {
	_, err := s.services.Gpd.StartWalk(ctx, &pb.StartWalkRequest{
		SessionId: s.id(), Prescription: wire.Prescription(s.plan.Prescription), Protocol: s.plan.Protocol,
		DeviceId: s.plan.DeviceID, StimulatorAddress: s.plan.StimulatorAddr, Supervised: s.plan.IsSupervised,
	})
	if err != nil || s.plan.DeviceID == "" {
		return explain("gpd", err)
	}
	for deadline := time.Now().Add(attachWithin); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		walk, err := s.services.Gpd.GetWalk(ctx, &pb.GetWalkRequest{SessionId: s.id()})
		if err != nil || walk.GetWalk().GetControlling() {
			return explain("gpd", err)
		}
		if device, err := s.device(ctx); err != nil {
			return err
		} else if err := s.outputEnded(device); err != nil {
			return err
		}
	}
	return errors.New("gpd does not reach the stimulator service; check the --stimulator address that gpd was started with")
}

// device returns nil for a session that has none.
func (s *Session) device(ctx context.Context) (*pb.Device, error) {
	if s.plan.DeviceID == "" {
		return nil, nil
	}
	ctx, cancel := context.WithTimeout(ctx, askWithin)
	defer cancel()
	response, err := s.services.Stimulator.GetDevice(ctx, &pb.GetDeviceRequest{DeviceId: s.plan.DeviceID})
	return response.GetDevice(), explain("stimulator", err)
}

func (s *Session) outputEnded(d *pb.Device) error {
	switch {
	case d == nil:
		return nil
	case d.GetSessionId() != s.id():
		return errors.New("output stopped: the stimulator service has restarted, or the device was armed for another session")
	case d.GetState() == pb.DeviceState_DEVICE_STATE_LATCHED:
		return fmt.Errorf("output stopped: %s", d.GetCause())
	case d.GetState() != pb.DeviceState_DEVICE_STATE_ARMED:
		return ErrDisarmed
	}
	return nil
}

// Status is what each service says of a session. A part is nil if its service did not answer.
type Status struct {
	Acquisition *pb.Acquisition
	Walk        *pb.Walk
	Device      *pb.Device
}

// IsDone reports whether its protocol has run to its end.
func (s Status) IsDone() bool { return s.Walk.GetProtocol().GetStage() == pb.Stage_STAGE_DONE }

// Status asks the services. Its error says why the session cannot go on.
func (s *Session) Status(ctx context.Context) (Status, error) {
	device, err := s.device(ctx)
	if err == nil {
		err = s.outputEnded(device)
	}
	if err != nil || !s.plan.isControlled() {
		return Status{Device: device}, err
	}
	ctx, cancel := context.WithTimeout(ctx, askWithin)
	defer cancel()
	walk, err := s.services.Gpd.GetWalk(ctx, &pb.GetWalkRequest{SessionId: s.id()})
	if err != nil {
		return Status{Device: device}, explain("gpd", err)
	}
	now := Status{Walk: walk.GetWalk(), Device: device}
	if failure := now.Walk.GetProtocol().GetFailure(); failure != "" {
		return now, errors.New(failure)
	} else if s.plan.Source == nil {
		return now, nil
	}
	source, err := s.services.Acquisition.GetAcquisition(ctx, &pb.GetAcquisitionRequest{SessionId: s.id()})
	now.Acquisition = source.GetAcquisition()
	if failure := now.Acquisition.GetFailure(); failure != "" {
		return now, fmt.Errorf("the source failed: %s", failure)
	}
	return now, explain("acquisition", err)
}

// Disarm ends the output and nothing else. Only the first call acts.
func (s *Session) Disarm(reason string) error {
	s.disarm.Do(func() {
		ctx, cancel := context.WithTimeout(context.Background(), actWithin)
		defer cancel()
		// Only a device that is known to have passed to another session is spared.
		if device, err := s.device(ctx); err == nil && device.GetSessionId() != s.id() {
			return
		}
		response, err := s.services.Stimulator.Disarm(ctx, &pb.DisarmRequest{DeviceId: s.plan.DeviceID, Operator: s.plan.Operator, Reason: reason})
		s.disarmed, s.disarmErr = response.GetDevice(), explain("stimulator", err)
	})
	return s.disarmErr
}

// End ends the output, then the source, then the walk, and waits for their
// recordings. It takes no context, because it must run when all else is cancelled.
func (s *Session) End(reason string) (Status, error) {
	err := s.Disarm(reason)
	if s.disarmed.GetState() == pb.DeviceState_DEVICE_STATE_LATCHED {
		err = s.outputEnded(s.disarmed)
	}
	if !s.plan.isControlled() {
		return Status{Device: s.disarmed}, err
	}
	source, sourceErr := s.stopSource()
	ctx, cancel := context.WithTimeout(context.Background(), actWithin)
	defer cancel()
	walk, walkErr := s.services.Gpd.StopWalk(ctx, &pb.StopWalkRequest{SessionId: s.id()})
	last := Status{Acquisition: source.GetAcquisition(), Walk: walk.GetWalk(), Device: s.disarmed}
	return last, errors.Join(err, explain("acquisition", sourceErr), explain("gpd", walkErr))
}

func (s *Session) stopSource() (*pb.StopAcquisitionResponse, error) {
	if s.plan.Source == nil {
		return nil, nil
	}
	ctx, cancel := context.WithTimeout(context.Background(), actWithin)
	defer cancel()
	return s.services.Acquisition.StopAcquisition(ctx, &pb.StopAcquisitionRequest{SessionId: s.id()})
}

// explain strips gRPC's framing from an error, and names a service that did not answer.
func explain(service string, err error) error {
	switch s := status.Convert(err); s.Code() {
	case codes.OK:
		return nil
	case codes.Unavailable, codes.DeadlineExceeded, codes.Unimplemented:
		return fmt.Errorf("the %s service is %w (%s); check that it runs, and its address", service, ErrUnavailable, s.Message())
	default:
		return errors.New(s.Message())
	}
}
