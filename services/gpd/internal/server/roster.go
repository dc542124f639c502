package server

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"google.golang.org/protobuf/proto"

	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const (
	replicasSubject = "ambula.v1.gpd.replicas"
	announceEvery   = time.Second
	// A replica that is silent for trustFor gets no new walks. It may still own
	// some, as when NATS is away, so it is remembered for longer.
	trustFor    = 3 * announceEvery
	rememberFor = time.Minute
)

// roster is what this replica knows of the others. It may be out of date, which
// only makes the shares uneven: leases decide who owns a walk.
type roster struct {
	conn    *nats.Conn
	changed chan struct{}

	mu     sync.Mutex // guards the fields below
	self   *pb.GpdReplica
	others map[string]heard // by address
	// starting counts, by address, the walks that this replica has placed and that have yet to start.
	starting map[string]uint32
}

type heard struct {
	*pb.GpdReplica
	at time.Time
}

func newRoster(conn *nats.Conn, self *pb.GpdReplica) *roster {
	return &roster{conn: conn, self: self, changed: make(chan struct{}, 1), others: map[string]heard{}, starting: map[string]uint32{}}
}

// join listens and announces until leave is called.
func (r *roster) join() (leave func(), err error) {
	sub, err := r.conn.Subscribe(replicasSubject, r.hear)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(context.Background())
	var announcing sync.WaitGroup
	announcing.Go(func() {
		for tick := time.Tick(announceEvery); ctx.Err() == nil; {
			r.announce()
			select {
			case <-tick:
			case <-r.changed:
			case <-ctx.Done():
			}
		}
		r.announce()
	})
	return func() {
		cancel()
		announcing.Wait()
		_ = sub.Unsubscribe() // fails only on a closed connection
	}, nil
}

func (r *roster) announce() {
	r.mu.Lock()
	maps.DeleteFunc(r.others, func(_ string, other heard) bool { return time.Since(other.at) > rememberFor })
	data, err := proto.Marshal(r.self)
	r.mu.Unlock()
	if err == nil {
		_ = r.conn.Publish(replicasSubject, data) // it is said again in a second
	}
}

func (r *roster) announceSoon() {
	select {
	case r.changed <- struct{}{}:
	default:
	}
}

func (r *roster) hear(msg *nats.Msg) {
	other := &pb.GpdReplica{}
	r.mu.Lock()
	defer r.mu.Unlock()
	if proto.Unmarshal(msg.Data, other) != nil || other.GetAddress() == r.self.GetAddress() {
		return
	}
	if _, isKnown := r.others[other.GetAddress()]; !isKnown {
		r.announceSoon()
	}
	r.others[other.GetAddress()] = heard{other, time.Now()}
}

func (r *roster) tell(walks int, isDraining bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.self.Walks, r.self.Draining = uint32(walks), isDraining
	r.announceSoon()
}

// place returns the replica with the fewest walks, and a function to call once
// the walk has started or failed to. It is this one in a tie, or if none takes walks.
func (r *roster) place(except []string) (addr string, done func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	load := func(replica *pb.GpdReplica) uint32 { return replica.GetWalks() + r.starting[replica.GetAddress()] }
	best := r.self
	for addr, other := range r.others {
		// A walk that names no gateway gets its replica's, so that must be the same one.
		isAlike := r.self.GetStimulatorAddress() != "" && other.GetStimulatorAddress() == r.self.GetStimulatorAddress()
		isTaking := !other.GetDraining() && time.Since(other.at) < trustFor && !slices.Contains(except, addr)
		if isAlike && isTaking && (best.GetDraining() || load(other.GpdReplica) < load(best)) {
			best = other.GpdReplica
		}
	}
	addr = best.GetAddress()
	r.starting[addr]++
	return addr, func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		if r.starting[addr]--; r.starting[addr] == 0 {
			delete(r.starting, addr)
		}
	}
}

// addresses lists the other replicas.
func (r *roster) addresses() []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Collect(maps.Keys(r.others))
}
