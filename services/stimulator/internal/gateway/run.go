package gateway

import (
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
}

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
	if r.station.run != r {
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
		r.mu.Unlock()
		if state != guard.Armed {
			return
		}
		if len(out.Pulses) > 0 {
			if err := r.device.Fire(out.Pulses); err != nil {
				r.fault(err)
				return
			}
		}
		r.noteOutput(now, out)
		timer.Reset(out.Next - clock.Now())
	}
}

func (r *run) turnOff() {
	offErr := r.device.Close()

	r.mu.Lock()
	_, cause := r.guard.State()
	end := ending{pb.DeviceEventKind_DEVICE_EVENT_KIND_FAULT, signature{gatewayName, cause}}
	if r.ending != nil {
		end = *r.ending
	}
	r.journal(end.kind, end.who)
	if offErr != nil {
		cause := "the stimulator did not confirm that it is off (" + offErr.Error() + "); switch it off by hand"
		r.guard.Latch(cause)
		r.journal(pb.DeviceEventKind_DEVICE_EVENT_KIND_FAULT, signature{gatewayName, cause})
	}
	r.mu.Unlock()

	r.metrics.ended[end.kind].Add(1)
	r.log.Info("output ended", "session", r.session, "operator", end.who.operator, "reason", end.who.reason)
	r.track.Close()
}
