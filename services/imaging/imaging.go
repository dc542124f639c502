// Package imaging runs analyses of images from a work queue. It is scaled apart
// from scoring, as it needs the memory.
package imaging

import (
	"context"
	"time"

	"github.com/spf13/pflag"

	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/jobs"
	"github.com/ambula-rehab/ambula/internal/jobs/service"
)

var kind = service.Kind{Queue: jobs.Imaging, Program: service.Analyses, Defaults: service.Settings{Jobs: 1, TimeLimit: 6 * time.Hour}}

// Config is the service's settings. The zero Config has the defaults.
type Config service.Settings

// AddFlags adds a flag for each setting.
func (c *Config) AddFlags(flags *pflag.FlagSet) { kind.AddFlags(flags, (*service.Settings)(c)) }

// Validate refuses settings that no worker could keep.
func (c Config) Validate() error { return kind.Validate(service.Settings(c)) }

// Run serves until ctx ends, and then gives its running jobs back to the queue.
func (c Config) Run(ctx context.Context, h *host.Host) error {
	return kind.Run(ctx, h, service.Settings(c))
}
