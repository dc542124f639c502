// Package markers offers a session's gait events and stimulation pulses as LSL
// marker streams, so that other programs can record them beside their own data.
package markers

import (
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/lsl"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// Outlets are the two streams of one insole. They outlive its sessions, so that
// a recorder can choose them before a walk begins. They are safe for concurrent use.
type Outlets struct{ gait, stimulation *lsl.Outlet }

// Offer starts the streams ambula-gait-ID and ambula-stimulation-ID.
func Offer(network lsl.Network, sensorID string) (*Outlets, error) {
	offer := func(what string) (*lsl.Outlet, error) {
		name := "ambula-" + what + "-" + sensorID
		return network.NewOutlet(lsl.Info{Name: name, Type: "Markers", SourceID: name, Format: lsl.String, Channels: []lsl.Channel{{Label: what}}})
	}
	events, err := offer("gait")
	if err != nil {
		return nil, err
	}
	pulses, err := offer("stimulation")
	if err != nil {
		events.Close()
		return nil, err
	}
	return &Outlets{gait: events, stimulation: pulses}, nil
}

// Close ends the streams.
func (o *Outlets) Close() {
	o.gait.Close()
	o.stimulation.Close()
}

// Follow passes on a session's events and pulses until stop. zero is the time on
// clock.Now at which the session's clock reads 0.
func (o *Outlets) Follow(conn *nats.Conn, session bus.Session, zero time.Duration) (stop func(), err error) {
	push := func(outlet *lsl.Outlet, timeNs int64, side pb.Side, text string) {
		if leg := wire.ToSide(side); leg != gait.Unstated {
			text = leg.String() + " " + text
		}
		_ = outlet.Push(lsl.Sample{Time: zero + time.Duration(timeNs), Texts: []string{text}}) // it refuses only a sample of another shape
	}
	events, err := conn.Subscribe(session.Events(), func(msg *nats.Msg) {
		var e pb.GaitEvent
		if proto.Unmarshal(msg.Data, &e) == nil {
			push(o.gait, e.GetTimeNs(), e.GetSide(), wire.ToPhase(e.GetPhase()).String())
		}
	})
	if err != nil {
		return nil, err
	}
	pulses, err := conn.Subscribe(session.Pulses(), func(msg *nats.Msg) {
		var period pb.PulsePeriod
		if proto.Unmarshal(msg.Data, &period) != nil {
			return
		}
		for _, p := range period.GetPulses() {
			push(o.stimulation, p.GetTimeNs(), p.GetSide(), fmt.Sprintf("%s %g mA", p.GetMuscle()+p.GetSite(), p.GetCurrentMa()))
		}
	})
	if err != nil {
		return nil, errors.Join(err, events.Unsubscribe())
	}
	return func() { _, _ = events.Drain(), pulses.Drain() }, nil // they fail only on a closed connection
}
