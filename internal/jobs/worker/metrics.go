package worker

import (
	"context"
	"time"

	"go.opentelemetry.io/otel/attribute"

	"github.com/ambula-rehab/ambula/internal/jobs"
	"github.com/ambula-rehab/ambula/internal/jobs/child"
	"github.com/ambula-rehab/ambula/internal/jobs/store"
	"github.com/ambula-rehab/ambula/internal/telemetry"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const depthEvery = 2 * time.Second

// outcome is how a worker ended a job: one of these, or a child.Reason.
type outcome string

const (
	succeeded outcome = "succeeded"
	tooLarge  outcome = "too_large"
	abandoned outcome = "workers_lost"
)

// Metrics are those of one queue.
type Metrics struct {
	queue                 jobs.Queue
	outcomes              map[outcome]telemetry.Counter
	waited, ran           func(time.Duration)
	setQueued, setRunning func(int64)
}

// NewMetrics starts every series at zero.
func NewMetrics(m *telemetry.Metrics, queue jobs.Queue) *Metrics {
	label := attribute.String("queue", string(queue))
	all := &Metrics{
		queue: queue, outcomes: map[outcome]telemetry.Counter{},
		waited:     m.Duration("ambula.jobs.wait", "From a job's submission to its last start.", label),
		ran:        m.Duration("ambula.jobs.duration", "From a job's last start to its end.", label),
		setQueued:  m.Gauge("ambula.jobs.queued", "Jobs that wait, in the whole queue. Every worker reports the same.", label),
		setRunning: m.Gauge("ambula.jobs.running", "Jobs that workers hold, in the whole queue. Every worker reports the same.", label),
	}
	for _, o := range []outcome{succeeded, tooLarge, abandoned, outcome(child.Refused), outcome(child.Broke), outcome(child.OutOfMemory), outcome(child.OutOfTime)} {
		all.outcomes[o] = m.Counter("ambula.jobs.ended", "Jobs that this worker ended, by outcome.", label, attribute.String("outcome", string(o)))
	}
	return all
}

func (m *Metrics) ended(job *pb.Job, o outcome) {
	m.outcomes[o].Add(1)
	started := job.GetStartTime().AsTime()
	// The times may come from two hosts' clocks.
	m.waited(max(started.Sub(job.GetCreateTime().AsTime()), 0))
	m.ran(max(job.GetEndTime().AsTime().Sub(started), 0))
}

func (m *Metrics) followDepth(ctx context.Context, s *store.Store) {
	ticker := time.NewTicker(depthEvery)
	defer ticker.Stop()
	for ctx.Err() == nil {
		if waiting, held, err := s.Depth(ctx, m.queue); err == nil {
			m.setQueued(int64(waiting))
			m.setRunning(int64(held))
		}
		select {
		case <-ctx.Done():
		case <-ticker.C:
		}
	}
}
