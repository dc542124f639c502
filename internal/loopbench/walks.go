package loopbench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"time"
	"unsafe"

	"golang.org/x/sync/errgroup"
	"google.golang.org/grpc"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/therapy"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const (
	rateHz, feet = 100, 2
	operator     = "ambula bench"
	// startOver spreads the walkers' first frames, and with them their strides and writes.
	startOver   = time.Second
	callsAtOnce = 32
	soakSamples = 20
)

// crowd is the walkers of one run.
type crowd struct {
	services therapy.Services
	walkers  []*walker
}

type walker struct {
	plan    therapy.Plan
	session *therapy.Session
	last    therapy.Status
}

// heldBack lets a session be set up with no source yet, so that all can begin together.
type heldBack struct{ pb.AcquisitionServiceClient }

func (heldBack) StartAcquisition(context.Context, *pb.StartAcquisitionRequest, ...grpc.CallOption) (*pb.StartAcquisitionResponse, error) {
	return &pb.StartAcquisitionResponse{}, nil
}

func newCrowd(conn *grpc.ClientConn, deviceIDs []string, length time.Duration) *crowd {
	c := &crowd{services: therapy.Services{
		Acquisition: pb.NewAcquisitionServiceClient(conn), Gpd: pb.NewGpdServiceClient(conn), Stimulator: pb.NewStimulatorServiceClient(conn),
	}}
	for i, id := range deviceIDs {
		simulated := &pb.SimulatedWalker{DurationS: new(length.Seconds()), RateHz: new(float64(rateHz)), Affected: pb.Side_SIDE_LEFT, Seed: new(uint64(i + 1))}
		c.walkers = append(c.walkers, &walker{plan: therapy.Plan{
			Session: bus.Session(id), DeviceID: id, Prescription: stim.Example(gait.Left), Operator: operator, Reason: "a benchmark",
			Origin: gait.Simulated, Source: &pb.Source{Kind: &pb.Source_Simulated{Simulated: simulated}},
		}})
	}
	return c
}

func measureLoop(ctx context.Context, s Settings, h *host.Host, conn *grpc.ClientConn, deviceIDs []string, r *Result) error {
	c := newCrowd(conn, deviceIDs, s.walk())
	debug.FreeOSMemory()
	idle := readMemory(0, 0)
	s.OnStage("the loop")
	if err := c.start(ctx); err != nil {
		return fmt.Errorf("cannot start %d walks: %w", s.Walkers, err)
	}
	if err := c.watch(ctx, s, r); err != nil {
		return err
	}
	last := r.Memory[len(r.Memory)-1]
	r.WalkerMB, r.WalkerResidentMB = round((last.LiveMB-idle.LiveMB)/float64(s.Walkers)), round((last.ResidentMB-idle.ResidentMB)/float64(s.Walkers))
	r.Memory = append([]Memory{idle}, r.Memory...)
	if err := c.end(ctx); err != nil {
		return err
	}
	return c.tally(ctx, h.Store, r)
}

func (c *crowd) each(do func(i int, w *walker) error) error {
	var calls errgroup.Group
	calls.SetLimit(callsAtOnce)
	for i, w := range c.walkers {
		calls.Go(func() error { return do(i, w) })
	}
	return calls.Wait()
}

// start returns once all are walking.
func (c *crowd) start(ctx context.Context) error {
	held := c.services
	held.Acquisition = heldBack{held.Acquisition}
	err := c.each(func(_ int, w *walker) (err error) {
		w.session, err = therapy.Start(ctx, held, w.plan)
		return err
	})
	if err != nil {
		return err
	}
	began := time.Now()
	return c.each(func(i int, w *walker) error {
		time.Sleep(time.Until(began.Add(offset(i, len(c.walkers)))))
		_, err := c.services.Acquisition.StartAcquisition(ctx, &pb.StartAcquisitionRequest{SessionId: string(w.plan.Session), Source: w.plan.Source})
		return err
	})
}

// offset is when a walker starts. It spreads them over each sampling period too, as real sensors are.
func offset(i, walkers int) time.Duration {
	const period = time.Second / rateHz
	share := func(of time.Duration) time.Duration { return of * time.Duration(i) / time.Duration(walkers) }
	return share(startOver).Truncate(period) + share(period)
}

// watch measures costs and memory, and returns just before the first walker ends.
func (c *crowd) watch(ctx context.Context, s Settings, r *Result) error {
	const margin = 300 * time.Millisecond
	first, err := c.services.Acquisition.GetAcquisition(ctx, &pb.GetAcquisitionRequest{SessionId: string(c.walkers[0].plan.Session)})
	if err != nil {
		return err
	}
	began := first.GetAcquisition().GetSource().GetStartTime().AsTime().Add(warmUp)
	if err := sleep(ctx, time.Until(began)); err != nil {
		return err
	}
	// The simulated frames stand in for people, and are no part of the loop.
	simulated := uint64(float64(s.Walkers)*s.walk().Seconds()*rateHz*feet) * uint64(unsafe.Sizeof(gait.Frame{}))
	samples, meter := 1, startMeter()
	if s.IsSoak {
		samples = soakSamples
	}
	for i := 1; i <= samples; i++ {
		due := began.Add((s.length() + warmUp - margin) * time.Duration(i) / time.Duration(samples))
		for s.IsSoak && time.Until(due) > time.Second {
			if err := cmp.Or(sleep(ctx, time.Second), c.armAgain(ctx)); err != nil {
				return err
			}
		}
		if err := sleep(ctx, time.Until(due)); err != nil {
			return err
		}
		r.LoopCost = meter.cost(s.Walkers)
		now := readMemory(time.Since(began), simulated)
		if r.Memory = append(r.Memory, now); s.IsSoak {
			s.OnStage(fmt.Sprintf("%.0f s: %.1f MB live", now.Seconds, now.LiveMB))
		}
	}
	return nil
}

// armAgain keeps a soak's load whole on a machine that stalls now and then.
func (c *crowd) armAgain(ctx context.Context) error {
	return c.each(func(_ int, w *walker) error {
		now, err := c.services.Stimulator.GetDevice(ctx, &pb.GetDeviceRequest{DeviceId: w.plan.DeviceID})
		if err != nil || now.GetDevice().GetState() != pb.DeviceState_DEVICE_STATE_LATCHED {
			return err
		}
		_, err = c.services.Stimulator.Arm(ctx, &pb.ArmRequest{
			DeviceId: w.plan.DeviceID, Revision: now.GetDevice().GetRevision(), SessionId: string(w.plan.Session),
			Prescription: wire.Prescription(w.plan.Prescription), Origin: wire.Origin(w.plan.Origin), Operator: operator, Reason: "it had latched",
		})
		return err
	})
}

// end waits for the last source. It then ends all sessions at once, before any latches for want of frames.
func (c *crowd) end(ctx context.Context) error {
	for _, w := range c.walkers {
		for {
			now, err := c.services.Acquisition.GetAcquisition(ctx, &pb.GetAcquisitionRequest{SessionId: string(w.plan.Session)})
			if err != nil {
				return err
			}
			if now.GetAcquisition().GetEnded() {
				break
			}
			time.Sleep(50 * time.Millisecond)
		}
	}
	var ending errgroup.Group
	for _, w := range c.walkers {
		ending.Go(func() (err error) {
			w.last, err = w.session.End("the benchmark is over")
			if w.last.Acquisition != nil && w.last.Walk != nil {
				return nil // a stop is counted from the journal
			}
			return errors.Join(errors.New("a walk did not end in order"), err)
		})
	}
	return ending.Wait()
}
