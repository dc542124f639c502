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
	queue        jobs.Queue
	outcomes     map[outcome]telemetry.Counter
	waited, ran  telemetry.Counter
	rises, falls telemetry.Counter
}

// NewMetrics starts every series at zero.
func NewMetrics(m *telemetry.Metrics, queue jobs.Queue) *Metrics {
	label := attribute.String("queue", string(queue))
	all := &Metrics{
		queue: queue, outcomes: map[outcome]telemetry.Counter{},
		waited: m.Counter("ambula.jobs.waited_milliseconds", "Time from submission to the last start, summed over the jobs that ended.", label),
		ran:    m.Counter("ambula.jobs.ran_milliseconds", "Time from the last start to the end, summed over the jobs that ended.", label),
		rises:  m.Counter("ambula.jobs.queue_rises", "Rises in the number of jobs that wait or run. Less the falls, it is that number.", label),
		falls:  m.Counter("ambula.jobs.queue_falls", "Falls in the number of jobs that wait or run.", label),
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
	m.waited.Add(int(max(started.Sub(job.GetCreateTime().AsTime()), 0).Milliseconds()))
	m.ran.Add(int(max(job.GetEndTime().AsTime().Sub(started), 0).Milliseconds()))
}

func (m *Metrics) followDepth(ctx context.Context, s *store.Store) {
	ticker := time.NewTicker(depthEvery)
	defer ticker.Stop()
	for last := 0; ctx.Err() == nil; {
		if depth, err := s.Depth(ctx, m.queue); err == nil {
			m.rises.Add(max(int(depth)-last, 0))
			m.falls.Add(max(last-int(depth), 0))
			last = int(depth)
		}
		select {
		case <-ctx.Done():
		case <-ticker.C:
		}
	}
}
