// Package jobs is what the scoring and imaging services share with their
// clients: how files travel, how an analysis and its result look in the API, and
// a client that runs a request on a server.
//
// Under it, store keeps jobs in JetStream, api serves them, worker takes them
// from a queue, child runs each in a process, and service joins these.
package jobs

import (
	"strings"

	"github.com/ambula-rehab/ambula/internal/analysis"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// Queue is where a job waits. Each is named for the service that works on it.
type Queue string

// The queues.
const (
	Scoring Queue = "scoring"
	Imaging Queue = "imaging"
)

// Families lists the families in the API's order.
var Families = []analysis.Family{analysis.Score, analysis.Image, analysis.Train}

// Catalogue returns the analyses of a family, by name.
type Catalogue func(analysis.Family) []*analysis.Descriptor

// Find returns an analysis, or nil.
func (c Catalogue) Find(family analysis.Family, name string) *analysis.Descriptor {
	for _, d := range c(family) {
		if d.Name == name {
			return d
		}
	}
	return nil
}

// QueueOf returns an analysis's queue. A training waits with the analysis that it serves.
func (c Catalogue) QueueOf(d *analysis.Descriptor) Queue {
	if d.Family != analysis.Image && c.Find(analysis.Score, d.Name) != nil {
		return Scoring
	}
	return Imaging
}

// HasEnded reports whether a job will change no more.
func HasEnded(job *pb.Job) bool {
	return job.GetState() != pb.JobState_JOB_STATE_QUEUED && job.GetState() != pb.JobState_JOB_STATE_RUNNING
}

// StateName is a state in one word, such as "queued".
func StateName(state pb.JobState) string {
	return strings.ToLower(strings.TrimPrefix(state.String(), "JOB_STATE_"))
}

// Sessions lists the sessions that a job reads.
func Sessions(spec *pb.JobSpec) []string {
	var sessions []string
	for _, in := range spec.GetInputs() {
		if in.GetSessionId() != "" {
			sessions = append(sessions, in.GetSessionId())
		}
	}
	return sessions
}
