package server

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/format/sensormap"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/acquisition/internal/sensor"
)

const watchEvery = 100 * time.Millisecond

// offered returns the sensors of the settings. Each caller gets simulated insoles of its own.
func (s *Server) offered(withSimulated bool) []*sensor.Sensor {
	if !withSimulated || slices.ContainsFunc(s.sensors, func(one *sensor.Sensor) bool { return one.ID == sensor.Simulated }) {
		return s.sensors
	}
	return append(slices.Clone(s.sensors), sensor.New(sensor.Spec{ID: sensor.Simulated, Kind: sensor.Simulated, IsInsole: true}, s.skipped))
}

// sensor looks only among those of the settings, so that no caller can make the service open a port.
func (s *Server) sensor(id string) (*sensor.Sensor, error) {
	var ids []string
	for _, one := range s.offered(true) {
		if one.ID == id {
			return one, nil
		}
		ids = append(ids, one.ID)
	}
	return nil, status.Errorf(codes.NotFound, "acquisition has no sensor %.80q; use one of %s, or add it with `ambula serve --sensor`", id, strings.Join(ids, ", "))
}

// ListSensors implements the API.
func (s *Server) ListSensors(_ context.Context, r *pb.ListSensorsRequest) (*pb.ListSensorsResponse, error) {
	var list pb.ListSensorsResponse
	for _, one := range s.offered(r.GetIncludeSimulated()) {
		m := &pb.Sensor{
			SensorId: one.ID, Kind: one.Kind, Description: strings.ToValidUTF8(one.String(), "?"), Role: pb.SensorRole_SENSOR_ROLE_SIGNAL,
			Origin: wire.Origin(one.Origin()), SessionId: string(one.Session()),
		}
		if one.IsInsole {
			m.Role = pb.SensorRole_SENSOR_ROLE_INSOLE
		}
		list.Sensors = append(list.Sensors, m)
	}
	slices.SortStableFunc(list.GetSensors(), func(a, b *pb.Sensor) int { return int(a.GetRole() - b.GetRole()) })
	return &list, nil
}

// WatchSensor implements the API.
func (s *Server) WatchSensor(r *pb.WatchSensorRequest, stream pb.AcquisitionService_WatchSensorServer) error {
	one, err := s.sensor(r.GetSensorId())
	if err != nil {
		return err
	}
	defer one.Hold()()
	ticker := time.NewTicker(watchEvery)
	defer ticker.Stop()
	for {
		if err := stream.Send(sensorState(one.ID, one.State())); err != nil {
			return err
		}
		select {
		case <-ticker.C:
		case <-stream.Context().Done():
			return status.FromContextError(stream.Context().Err()).Err()
		}
	}
}

func sensorState(id string, state sensor.State) *pb.WatchSensorResponse {
	m := &pb.WatchSensorResponse{
		Signal: signalInfo(id, state.Description), Ready: state.Problem == nil, Misconfigured: state.IsMisconfigured, Warnings: state.Warnings,
		Values: state.Values, Texts: state.Texts, Samples: state.Samples, Skipped: state.Skipped, DelayMs: state.Delay.Seconds() * 1000,
	}
	if state.Problem != nil {
		m.Problem = strings.ToValidUTF8(state.Problem.Error(), "?")
	}
	for _, f := range state.Frames {
		m.Frames = append(m.Frames, wire.Frame(f))
	}
	return m
}

func signalInfo(id string, d *sensor.Description) *pb.SignalInfo {
	if d == nil {
		return nil
	}
	m := &pb.SignalInfo{SensorId: id, Name: d.Name, RateHz: d.RateHz, Origin: wire.Origin(d.Origin)}
	for _, c := range d.Channels {
		m.Channels = append(m.Channels, &pb.SignalChannel{Label: c.Label, Unit: c.Unit})
	}
	return m
}

func toDescription(m *pb.SignalInfo) sensor.Description {
	d := sensor.Description{Name: m.GetName(), RateHz: m.GetRateHz(), Origin: wire.ToOrigin(m.GetOrigin())}
	if d.Name == "" {
		d.Name = "samples sent to " + m.GetSensorId()
	}
	for _, c := range m.GetChannels() {
		d.Channels = append(d.Channels, sensormap.Channel{Label: c.GetLabel(), Unit: c.GetUnit()})
	}
	return d
}

// SendSamples implements the API.
func (s *Server) SendSamples(stream pb.AcquisitionService_SendSamplesServer) error {
	r, err := stream.Recv()
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if r.GetSignal() == nil {
		return status.Error(codes.InvalidArgument, "the first message has no signal; describe the sensor and its channels in it")
	}
	one, err := s.sensor(r.GetSignal().GetSensorId())
	if err != nil {
		return err
	}
	sender, err := one.NewSender(toDescription(r.GetSignal()))
	if errors.Is(err, sensor.ErrHasSender) {
		return status.Errorf(codes.AlreadyExists, "sensor %s: %v", one.ID, err)
	} else if err != nil {
		return status.Errorf(codes.InvalidArgument, "sensor %s: %v", one.ID, err)
	}
	defer sender.Close()
	var count uint64
	for ; err == nil; r, err = stream.Recv() {
		for _, sample := range r.GetSamples() {
			if err := sender.Send(sample.GetTimeS(), sample.GetValues()); err != nil {
				return status.Errorf(codes.InvalidArgument, "sensor %s: %v", one.ID, err)
			}
			count++
		}
	}
	if !errors.Is(err, io.EOF) {
		return err
	}
	return stream.SendAndClose(&pb.SendSamplesResponse{Samples: count})
}
