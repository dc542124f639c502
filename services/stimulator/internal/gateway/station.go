package gateway

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/record"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/stim/guard"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/device"
)

const openTimeout = 5 * time.Second

var (
	errOldRevision = errors.New("the stimulator was stopped or changed since this request was made; get its state, and ask again")
	errClosed      = errors.New("the gateway is shutting down")
)

// station is one stimulator and its guard.
type station struct {
	Device
	recorder *record.Recorder
	metrics  *metrics
	log      *slog.Logger

	// arming lets one Arm at a time talk to the device. Nothing else takes it.
	arming sync.Mutex

	// mu guards the fields below and those of the run. It is never held over
	// I/O, so a stop never waits.
	mu       sync.Mutex
	guard    *guard.Guard
	revision string
	run      *run // the latest; nil before the first
	isClosed bool
}

func newStation(d Device, recorder *record.Recorder, m *metrics, log *slog.Logger) *station {
	return &station{
		Device: d, recorder: recorder, metrics: m, log: log,
		guard: guard.New(d.Model.Limits, !d.Model.IsEmulated), revision: bus.NewID(),
	}
}

func (st *station) arm(ctx context.Context, revision string, a guard.Arming, who signature) error {
	st.arming.Lock()
	defer st.arming.Unlock()
	st.mu.Lock()
	last, err := st.run, st.mayArm(revision, a)
	st.mu.Unlock()
	if err != nil {
		return err
	}
	if last != nil {
		<-last.done
	}

	r := &run{station: st, prescription: a.Prescription, session: a.Session, woken: make(chan struct{}, 1), done: make(chan struct{})}
	setup := device.Setup{Port: st.Port, OnFault: r.fault}
	for _, c := range a.Prescription.Channels {
		setup.Channels = append(setup.Channels, c.Number)
	}
	slices.Sort(setup.Channels)
	ctx, cancel := context.WithTimeout(ctx, openTimeout)
	defer cancel()
	if r.device, err = st.Model.Open(ctx, setup); err != nil {
		return err
	}
	if r.track, err = st.recorder.NewTrack(bus.Session(a.Session)); err != nil {
		return errors.Join(err, r.device.Close())
	}
	if err := st.begin(r, revision, a, who); err != nil {
		defer r.track.Close()
		return errors.Join(err, r.device.Close())
	}
	st.log.Info("armed", "session", a.Session, "operator", who.operator)
	return nil
}

// begin checks again, because a stop or a fault may have come while the device was opening.
func (st *station) begin(r *run, revision string, a guard.Arming, who signature) error {
	st.mu.Lock()
	defer st.mu.Unlock()
	if err := errors.Join(st.mayArm(revision, a), r.earlyFault); err != nil {
		return err
	}
	now := clock.Now()
	if err := st.guard.Arm(now, a); err != nil {
		return err
	}
	st.run, st.revision, r.sensorOffset = r, bus.NewID(), -now
	r.journal(pb.DeviceEventKind_DEVICE_EVENT_KIND_ARMED, who)
	go r.pulse()
	return nil
}

func (st *station) mayArm(revision string, a guard.Arming) error {
	if st.isClosed {
		return errClosed
	}
	if revision != st.revision {
		return errOldRevision
	}
	return st.guard.CanArm(a)
}

func (st *station) change(revision string, p stim.Prescription, who signature) error {
	st.mu.Lock()
	defer st.mu.Unlock()
	if revision != st.revision {
		return errOldRevision
	}
	if err := st.guard.Change(p); err != nil {
		return err
	}
	st.revision, st.run.prescription = bus.NewID(), p
	st.run.journal(pb.DeviceEventKind_DEVICE_EVENT_KIND_CHANGED, who)
	return nil
}

func (st *station) test(issued time.Duration, channel int, current stim.Milliamps, who signature) error {
	st.mu.Lock()
	defer st.mu.Unlock()
	isNew, err := st.guard.Test(clock.Now(), issued, channel, current)
	if isNew {
		st.run.journal(pb.DeviceEventKind_DEVICE_EVENT_KIND_TESTED, who)
		st.run.wake()
	}
	return err
}

// end stops or disarms, and returns the latest run, if any. Its revision
// changes even if nothing was armed, which voids any Arm that is on its way.
func (st *station) end(kind pb.DeviceEventKind, who signature) *run {
	st.mu.Lock()
	defer st.mu.Unlock()
	st.revision = bus.NewID()
	if state, _ := st.guard.State(); state == guard.Armed {
		st.run.ending = &ending{kind, who}
		st.run.wake()
	}
	if kind == pb.DeviceEventKind_DEVICE_EVENT_KIND_STOPPED {
		st.guard.Latch(fmt.Sprintf("emergency stop by %s: %s", who.operator, who.reason))
	} else {
		st.guard.Disarm()
	}
	return st.run
}

func (st *station) close() *run {
	st.mu.Lock()
	st.isClosed = true
	st.mu.Unlock()
	return st.end(pb.DeviceEventKind_DEVICE_EVENT_KIND_DISARMED, sign(gatewayName, errClosed.Error()))
}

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
		State: states[state], Cause: cause, Revision: st.revision, ClockNs: int64(now), CurrentMa: make([]float64, st.Model.Limits.Channels),
	}
	if r := st.run; r != nil {
		d.SessionId = r.session
		if state == guard.Armed && now < r.currentsUntil {
			copy(d.CurrentMa, r.currents[:])
		}
	}
	return d
}
