package gateway

import (
	"errors"
	"time"

	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/record"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/stim/guard"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/device"
)

// run is one arming: from Arm until the device is off again. Its goroutine is
// the only one that writes to the device.
type run struct {
	*station
	session string
	subject string // of its live pulses
	device  device.Device
	track   *record.Track
	woken   chan struct{}
	done    chan struct{}

	// The station's mutex guards these.
	prescription  stim.Prescription
	sensorOffset  time.Duration
	chargeUC      [stim.MaxChannels]float64
	currents      [stim.MaxChannels]float64
	currentsUntil time.Duration
	ending        *ending // nil if the guard or the device ended it
	earlyFault    error   // one that came before the run began
	offFault      string  // set if the device may still be on
	periodsGiven  uint64
	isPulsing     bool // the last tick gave pulses, so no command can bring the next sooner

	// The run's goroutine alone uses these. It builds each period's messages in the same memory.
	periodsBusy uint64
	period      pb.PulsePeriod
	pulses      [stim.MaxChannels]pb.Pulse
}

const notConfirmedOff = "the stimulator did not confirm that it is off, so switch it off by hand"

type ending struct {
	kind pb.DeviceEventKind
	who  signature
}

// wake makes the run ask its guard now.
func (r *run) wake() {
	select {
	case r.woken <- struct{}{}:
	default:
	}
}

func (r *run) fault(err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.run != r {
		r.earlyFault = err
		return
	}
	r.guard.Latch(err.Error())
	r.wake()
}

func (r *run) pulse() {
	defer close(r.done)
	defer r.turnOff()
	timer := time.NewTimer(0)
	defer timer.Stop()
	for {
		select {
		case <-timer.C:
		case <-r.woken:
		}
		r.mu.Lock()
		now := clock.Now()
		out := r.guard.Tick(now)
		state, _ := r.guard.State()
		r.isPulsing = len(out.Pulses) > 0
		r.mu.Unlock()
		if state != guard.Armed {
			return
		}
		if len(out.Pulses) > 0 {
			if err := r.device.Fire(out.Pulses, out.Period); errors.Is(err, device.ErrBusy) {
				out.Pulses = nil
				r.periodsBusy++
				r.metrics.busy.Add(1)
			} else if err != nil {
				r.fault(err)
				return
			}
		}
		r.noteOutput(now, out)
		timer.Reset(out.Next - clock.Now())
	}
}

func (r *run) turnOff() {
	r.mu.Lock()
	_, cause := r.guard.State()
	end := ending{pb.DeviceEventKind_DEVICE_EVENT_KIND_FAULT, signature{gatewayName, cause}}
	if r.ending != nil {
		end = *r.ending
	}
	r.journal(end.kind, end.who)
	r.noteSlowLink()
	r.mu.Unlock()

	if err := r.device.Close(); err != nil {
		r.log.Error(notConfirmedOff, "error", err)
		r.mu.Lock()
		r.offFault = notConfirmedOff
		r.guard.Latch(err.Error())
		r.journal(pb.DeviceEventKind_DEVICE_EVENT_KIND_FAULT, signature{gatewayName, notConfirmedOff + " (" + err.Error() + ")"})
		r.mu.Unlock()
	}

	r.metrics.ended[end.kind].Add(1)
	r.log.Info("output ended", "session", r.session, "operator", end.who.operator, "reason", end.who.reason)
	r.track.Close()
}
