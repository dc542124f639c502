package gateway

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/stim/guard"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/device"
)

const openTimeout = 5 * time.Second

var (
	errOldRevision = errors.New("the stimulator was stopped, paused or changed since this request was made; get its state, and ask again")
	errClosed      = errors.New("the gateway is shutting down")
)

// station is one stimulator and its guard.
type station struct {
	Device
	*shared
	log *slog.Logger

	// arming lets one Arm at a time talk to the device. No stop takes it.
	arming sync.Mutex

	// mu guards the fields below and those of the run. It is never held over
	// I/O, so a stop never waits.
	mu       sync.Mutex
	guard    *guard.Guard
	edition  string // new with each arming, change, pause and stop
	run      *run   // the latest; nil before the first
	isClosed bool
	// abortOpen ends the wait for a device that is being opened.
	abortOpen context.CancelCauseFunc
}

func newStation(d Device, s *shared, log *slog.Logger) *station {
	return &station{
		Device: d, shared: s, log: log, abortOpen: func(error) {},
		guard: guard.New(d.Model.Limits, !d.Model.IsEmulated), edition: bus.NewID(),
	}
}

// revision includes the state, because the guard latches by itself. The mutex is held.
func (st *station) revision() string {
	state, _ := st.guard.State()
	return fmt.Sprint(st.edition, state)
}

func (st *station) arm(ctx context.Context, revision string, a guard.Arming, who signature) error {
	st.arming.Lock()
	defer st.arming.Unlock()
	ctx, abort := context.WithCancelCause(ctx)
	defer abort(nil)
	st.mu.Lock()
	last, err := st.run, st.mayArm(revision, a)
	st.abortOpen = abort
	st.mu.Unlock()
	if err != nil {
		return err
	}
	if last != nil {
		<-last.done
	}

	r := &run{station: st, prescription: a.Prescription, session: a.Session, woken: make(chan struct{}, 1), done: make(chan struct{})}
	r.subject = bus.Session(a.Session).Pulses()
	setup := device.Setup{Port: st.Port, OnFault: r.fault}
	for _, c := range a.Prescription.Channels {
		setup.Channels = append(setup.Channels, c.Number)
	}
	slices.Sort(setup.Channels)
	ctx, cancel := context.WithTimeout(ctx, openTimeout)
	defer cancel()
	if r.device, err = st.Model.Open(ctx, setup); err != nil {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		addEvent(st.ownTrack, st.event(pb.DeviceEventKind_DEVICE_EVENT_KIND_FAULT, signature{who.operator, "arming failed: " + err.Error()}))
		return err
	}
	if r.track, err = st.recorder.NewTrack(bus.Session(a.Session)); err != nil {
		return errors.Join(err, r.device.Close())
	}
	if err := st.begin(ctx, r, revision, a, who); err != nil {
		defer r.track.Close()
		return errors.Join(err, r.device.Close())
	}
	st.log.Info("armed", "session", a.Session, "operator", who.operator)
	for _, warning := range st.Model.Warnings {
		st.log.Warn(warning)
	}
	return nil
}

// begin checks again, because a stop or a fault may have come while the device was
// opening, or the caller may have given up, and would not know that it is armed.
func (st *station) begin(ctx context.Context, r *run, revision string, a guard.Arming, who signature) error {
	st.mu.Lock()
	defer st.mu.Unlock()
	if err := cmp.Or(st.mayArm(revision, a), r.earlyFault, ctx.Err()); err != nil {
		return err
	}
	now := clock.Now()
	if err := st.guard.Arm(now, a); err != nil {
		return err
	}
	st.run, st.edition, r.sensorOffset = r, bus.NewID(), -now
	r.journal(pb.DeviceEventKind_DEVICE_EVENT_KIND_ARMED, who)
	go r.pulse()
	return nil
}

func (st *station) mayArm(revision string, a guard.Arming) error {
	if st.isClosed {
		return errClosed
	}
	if revision != st.revision() {
		return errOldRevision
	}
	return st.guard.CanArm(a)
}

func (st *station) change(revision string, p stim.Prescription, who signature) error {
	st.mu.Lock()
	defer st.mu.Unlock()
	if revision != st.revision() {
		return errOldRevision
	}
	if err := st.guard.Change(p); err != nil {
		return err
	}
	st.edition, st.run.prescription = bus.NewID(), p
	st.run.journal(pb.DeviceEventKind_DEVICE_EVENT_KIND_CHANGED, who)
	return nil
}

// pause changes the revision even if it was paused already, which voids any Resume that is on its way.
func (st *station) pause(who signature) {
	st.mu.Lock()
	defer st.mu.Unlock()
	st.edition = bus.NewID()
	st.abortOpen(errOldRevision)
	if state, _ := st.guard.State(); state == guard.Armed {
		st.guard.Pause(clock.Now())
		st.run.currentsUntil = 0
		st.run.journal(pb.DeviceEventKind_DEVICE_EVENT_KIND_CHANGED, who.as("paused"))
	}
}

func (st *station) resume(revision string, who signature) error {
	st.mu.Lock()
	defer st.mu.Unlock()
	if revision != st.revision() {
		return errOldRevision
	}
	wasPaused := st.guard.IsPaused()
	if err := st.guard.Resume(); err != nil || !wasPaused {
		return err
	}
	st.edition = bus.NewID()
	st.run.journal(pb.DeviceEventKind_DEVICE_EVENT_KIND_CHANGED, who.as("resumed"))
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
	st.edition = bus.NewID()
	st.abortOpen(errOldRevision)
	if state, _ := st.guard.State(); state == guard.Armed {
		st.run.ending = &ending{kind, who}
		st.run.wake()
	} else if kind == pb.DeviceEventKind_DEVICE_EVENT_KIND_STOPPED {
		addEvent(st.ownTrack, st.event(kind, who))
	}
	if kind == pb.DeviceEventKind_DEVICE_EVENT_KIND_STOPPED {
		st.guard.Latch(fmt.Sprintf("emergency stop by %s: %s", who.operator, who.reason))
	} else {
		st.guard.Disarm()
	}
	return st.run
}

// close returns when the device is off, even one that an Arm was just turning on.
func (st *station) close() {
	st.mu.Lock()
	st.isClosed = true
	st.mu.Unlock()
	if last := st.end(pb.DeviceEventKind_DEVICE_EVENT_KIND_DISARMED, sign(gatewayName, errClosed.Error())); last != nil {
		<-last.done
	}
	st.arming.Lock()
	defer st.arming.Unlock()
}
