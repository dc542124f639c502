package care

import (
	"context"
	"slices"
	"strings"
	"sync"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/auth"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const askWithin = 2 * time.Second

// Station is the services of one bedside machine.
type Station struct {
	ID          string
	Acquisition pb.AcquisitionServiceClient
	Stimulator  pb.StimulatorServiceClient
	// StimulatorAddr is how gpd reaches its gateway, or empty if gpd knows.
	StimulatorAddr string
}

func (s *Server) station(id string) (Station, error) {
	if id == "" && len(s.Stations) == 1 {
		return s.Stations[0], nil
	}
	if i := slices.IndexFunc(s.Stations, func(st Station) bool { return st.ID == id }); i >= 0 {
		return s.Stations[i], nil
	}
	return Station{}, status.Errorf(codes.FailedPrecondition, "there is no station %.80q; choose the equipment again", id)
}

// eachStation asks all at once, so that one that is away holds up no other.
func eachStation(ctx context.Context, stations []Station, ask func(ctx context.Context, i int, st Station)) {
	ctx, cancel := context.WithTimeout(ctx, askWithin)
	defer cancel()
	var all sync.WaitGroup
	for i, st := range stations {
		all.Go(func() { ask(ctx, i, st) })
	}
	all.Wait()
}

func (st Station) describe(ctx context.Context) *pb.Station {
	devices, devicesErr := st.Stimulator.ListDevices(ctx, &pb.ListDevicesRequest{})
	sensors, sensorsErr := st.Acquisition.ListSensors(ctx, &pb.ListSensorsRequest{})
	m := &pb.Station{StationId: st.ID, Sensors: sensors.GetSensors(), Devices: devices.GetDevices()}
	switch {
	case devicesErr != nil:
		m.Problem = "its stimulator service does not answer: " + status.Convert(devicesErr).Message()
	case sensorsErr != nil:
		m.Problem = "its acquisition service does not answer: " + status.Convert(sensorsErr).Message()
	}
	return m
}

// withoutPrescriptions is for answers that are not one patient's, and so are not in the audit log.
func withoutPrescriptions(devices []*pb.Device) []*pb.Device {
	for _, d := range devices {
		d.Prescription = nil
	}
	return devices
}

// ListStations implements the API.
func (s *Server) ListStations(ctx context.Context, _ *pb.ListStationsRequest) (*pb.ListStationsResponse, error) {
	list := &pb.ListStationsResponse{Stations: make([]*pb.Station, len(s.Stations))}
	eachStation(ctx, s.Stations, func(ctx context.Context, i int, st Station) {
		list.Stations[i] = st.describe(ctx)
		withoutPrescriptions(list.Stations[i].GetDevices())
	})
	return list, nil
}

// EmergencyStop implements the API.
func (s *Server) EmergencyStop(ctx context.Context, r *pb.EmergencyStopRequest) (*pb.EmergencyStopResponse, error) {
	// A station that is not known is no reason not to stop.
	stations, deviceID := s.Stations, ""
	if st, err := s.station(r.GetStationId()); err == nil {
		stations, deviceID = []Station{st}, r.GetDeviceId()
	}
	answers, errs := make([]*pb.StopResponse, len(stations)), make([]error, len(stations))
	// A page that closes after pressing STOP must not take the stop back.
	eachStation(context.WithoutCancel(ctx), stations, func(ctx context.Context, i int, st Station) {
		stop := &pb.StopRequest{DeviceId: deviceID, Operator: auth.From(ctx).Name(), Reason: "STOP in the clinic"}
		if answers[i], errs[i] = st.Stimulator.Stop(ctx, stop); status.Code(errs[i]) == codes.NotFound {
			stop.DeviceId = ""
			answers[i], errs[i] = st.Stimulator.Stop(ctx, stop)
		}
	})
	s.Audit.WriteLater(ctx, &pb.AuditEntry{Action: "stop", ObjectId: deviceID})
	stopped := &pb.EmergencyStopResponse{}
	var silent []string
	for i, st := range stations {
		if stopped.Devices = append(stopped.Devices, withoutPrescriptions(answers[i].GetDevices())...); errs[i] != nil {
			silent = append(silent, st.ID)
		}
	}
	if len(silent) > 0 {
		return nil, status.Errorf(codes.Unavailable, "station %s did not confirm the stop; switch its stimulator off by hand", strings.Join(silent, ", "))
	}
	return stopped, nil
}
