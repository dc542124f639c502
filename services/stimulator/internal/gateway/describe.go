package gateway

import (
	"strings"

	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/stim/guard"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

var states = map[guard.State]pb.DeviceState{
	guard.Disarmed: pb.DeviceState_DEVICE_STATE_DISARMED,
	guard.Armed:    pb.DeviceState_DEVICE_STATE_ARMED,
	guard.Latched:  pb.DeviceState_DEVICE_STATE_LATCHED,
}

func (st *station) describe() *pb.Device {
	st.mu.Lock()
	defer st.mu.Unlock()
	state, cause := st.guard.State()
	now := clock.Now()
	d := &pb.Device{
		DeviceId: st.ID, Model: st.Model.Name, Emulated: st.Model.IsEmulated, Limits: wire.Limits(st.Model.Limits), Warnings: st.Model.Warnings,
		State: states[state], Cause: strings.ToValidUTF8(cause, "?"), Revision: st.revision(), ClockNs: int64(now), CurrentMa: make([]float64, st.Model.Limits.Channels),
	}
	d.Paused, d.Controlled = st.guard.IsPaused(), st.guard.HasController()
	if r := st.run; r != nil {
		d.SessionId, d.Prescription, d.ChargeUc = r.session, wire.Prescription(r.prescription), r.charge()
		if r.offFault != "" {
			d.Cause += "; " + r.offFault
		}
		if state == guard.Armed && now < r.currentsUntil {
			copy(d.CurrentMa, r.currents[:])
		}
	}
	if st.Model.Limits.HasVibromotors {
		d.CurrentMa, d.VibrationPercent = nil, d.GetCurrentMa()
	}
	return d
}
