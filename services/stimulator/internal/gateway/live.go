package gateway

import (
	"sync"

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
	encoded *[]byte // from liveBuffers
}

var liveBuffers = sync.Pool{New: func() any { return new([]byte) }}

func startLivePulses(publish func(subject string, data []byte) error, countDrops func(int)) *livePulses {
	l := &livePulses{queue: make(chan livePeriod, liveQueue), done: make(chan struct{}), countDrops: countDrops}
	go func() {
		defer close(l.done)
		for next := range l.queue {
			if publish(next.subject, *next.encoded) != nil {
				countDrops(1)
			}
			liveBuffers.Put(next.encoded)
		}
	}()
	return l
}

// offer never waits, and does not keep the period.
func (l *livePulses) offer(subject string, period *pb.PulsePeriod) {
	buffer := liveBuffers.Get().(*[]byte)
	var err error
	if *buffer, err = (proto.MarshalOptions{}).MarshalAppend((*buffer)[:0], period); err == nil {
		select {
		case l.queue <- livePeriod{subject, buffer}:
			return
		default:
		}
	}
	l.countDrops(1)
}

// close comes once, after the last offer.
func (l *livePulses) close() {
	close(l.queue)
	<-l.done
}
