package sensor

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"time"

	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/format/opengo"
	"github.com/ambula-rehab/ambula/internal/format/sensormap"
	"github.com/ambula-rehab/ambula/internal/gait"
)

// handOverAfter is how long a sender must be silent before its restarted program is heard.
const handOverAfter = time.Second

type openGoDriver struct{ addr netip.AddrPort }

func (d openGoDriver) run(ctx context.Context, s *Sensor) error {
	conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(d.addr))
	if err != nil {
		return fmt.Errorf("cannot listen (%w); stop what uses that port, or choose another here and in OpenGo", errors.Unwrap(err))
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()

	var (
		sender   netip.AddrPort
		heardAt  time.Duration
		datagram [opengo.MaxBytes + 1]byte
	)
	for {
		size, from, err := conn.ReadFromUDPAddrPort(datagram[:])
		if err != nil {
			return err
		}
		now := clock.Now()
		// A second sender's insoles may be on another person's feet.
		if sender.IsValid() && from != sender && (from.Addr() != sender.Addr() || now-heardAt < handOverAfter) {
			s.skip(1, fmt.Errorf("%v sends to the same port as %v; give each pair of insoles a port of its own", from, sender))
			continue
		}
		values, err := opengo.Parse(datagram[:size])
		if err != nil {
			s.skip(1, err)
			continue
		}
		if from != sender {
			s.connect(openGoDescription())
		}
		sender, heardAt = from, now
		s.take(reading{arrived: now, values: values[:]})
	}
}

func openGoDescription() Description {
	d := Description{Name: "Moticon OpenGo insoles", Origin: gait.Live}
	for _, label := range opengo.Labels() {
		d.Channels = append(d.Channels, sensormap.Channel{Label: label})
	}
	return d
}
