package gateway

import (
	"google.golang.org/protobuf/proto"

	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// liveQueue is over a second of one device's pulses. Older ones are no longer live.
const liveQueue = 128

// livePulses publishes on a goroutine of its own, because a slow broker can block a publisher.
type livePulses struct {
	queue      chan livePeriod
	done       chan struct{}
	countDrops func(int)
}

type livePeriod struct {
	subject string
	period  *pb.PulsePeriod
}

func startLivePulses(publish func(subject string, data []byte) error, countDrops func(int)) *livePulses {
	l := &livePulses{queue: make(chan livePeriod, liveQueue), done: make(chan struct{}), countDrops: countDrops}
	go func() {
		defer close(l.done)
		var data []byte
		for next := range l.queue {
			var err error
			if data, err = (proto.MarshalOptions{}).MarshalAppend(data[:0], next.period); err != nil || publish(next.subject, data) != nil {
				countDrops(1)
			}
		}
	}()
	return l
}

// offer never waits.
func (l *livePulses) offer(subject string, period *pb.PulsePeriod) {
	select {
	case l.queue <- livePeriod{subject, period}:
	default:
		l.countDrops(1)
	}
}

// close comes once, after the last offer.
func (l *livePulses) close() {
	close(l.queue)
	<-l.done
}
