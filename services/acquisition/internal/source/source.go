// Package source holds the things that frames come from.
package source

import (
	"context"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
)

// Source gives the frames of one session.
type Source struct {
	// Name describes it for people.
	Name   string
	Origin gait.Origin
	// Run feeds the sink from one goroutine. It returns nil when the source or ctx ends.
	Run func(context.Context, Sink) error
}

// Sink takes what a source gives. It never blocks for long.
type Sink interface {
	// Frame takes a frame that arrived, or should have, at a time on clock.Now.
	Frame(f gait.Frame, arrived time.Duration)
}
