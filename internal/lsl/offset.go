package lsl

import (
	"errors"
	"net"
	"os"
	"time"

	"github.com/ambula-rehab/ambula/internal/clock"
)

const (
	probesPerWave = 8
	probeTimeout  = 128 * time.Millisecond
	waveEvery     = time.Second
	// A correction moves by at most 1 part in slewDivisor of the stream's own
	// time, so that a noisy probe cannot put samples out of order.
	slewDivisor = 1000
	// A larger change is a clock that stepped, as after a laptop's sleep.
	maxSlew = 250 * time.Millisecond
)

// prober measures an outlet's clock against ours, as NTP does.
type prober struct {
	conn   net.Conn
	nextID int
}

// wave returns what to add to the outlet's times to get ours, by the probe with
// the shortest round trip. Its error is at most half of that trip.
func (p *prober) wave() (correction time.Duration, ok bool) {
	sent := map[int]time.Duration{}
	var shortest time.Duration
	var datagram [512]byte
	for range probesPerWave {
		p.nextID++
		sent[p.nextID] = clock.Now()
		_ = p.conn.SetDeadline(time.Now().Add(probeTimeout)) // a failure shows as no answer
		_, _ = p.conn.Write(timeProbe(p.nextID, sent[p.nextID]))
		for isAnswered := false; !isAnswered; {
			size, err := p.conn.Read(datagram[:])
			now := clock.Now()
			if errors.Is(err, os.ErrDeadlineExceeded) {
				break
			} else if err != nil {
				return correction, ok
			}
			reply, isReply := parseTimeReply(datagram[:size])
			sentAt, isOurs := sent[reply.id]
			trip := now - sentAt - (reply.answered - reply.got)
			// Sixteen digits of Unix time are good to a microsecond, and some clocks to a millisecond.
			if !isReply || !isOurs || trip < -time.Millisecond {
				continue
			}
			if !ok || trip < shortest {
				correction, shortest, ok = sentAt+trip/2-reply.got, trip, true
			}
			isAnswered = reply.id == p.nextID
		}
	}
	return correction, ok
}

// slew applies a changing correction to a stream's times. The zero slew takes the first as it is.
type slew struct {
	applied, last time.Duration
	isStarted     bool
}

func (s *slew) correct(remote, wanted time.Duration) time.Duration {
	if step := wanted - s.applied; !s.isStarted || step.Abs() > maxSlew {
		s.applied = wanted
	} else {
		most := max(0, remote-s.last) / slewDivisor
		s.applied += max(-most, min(most, step))
	}
	s.last, s.isStarted = remote, true
	return remote + s.applied
}
