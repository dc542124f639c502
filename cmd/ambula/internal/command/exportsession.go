package command

import (
	"context"
	"fmt"
	"strings"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/format/walk"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/therapy"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// readSession joins a session's walk, its pulses, and all that its live sensors gave.
func (f *exportFlags) readSession(ctx context.Context) (*signal.Recording, error) {
	session, err := bus.ParseSession(f.session)
	if err != nil {
		return nil, cli.Wrong(err)
	}
	conn, err := host.Dial(f.server)
	if err != nil {
		return nil, cli.Wrong(err)
	}
	defer conn.Close()
	stored, signals, err := therapy.ReadSignals(ctx, pb.NewAcquisitionServiceClient(conn), session)
	if err != nil {
		return nil, fmt.Errorf("session %s cannot be read from %s (%w); check the id and --server", session, f.server, err)
	}
	rec, err := walk.ToRecording(stored.Frames, stored.Events, stored.Pulses)
	if err != nil {
		return nil, err
	}
	for _, s := range signals {
		for _, c := range s.Channels {
			c.Name = strings.Join(strings.Fields(s.SensorID+" "+s.Side.String()+" "+c.Name), " ")
		}
		rec.Channels, rec.Events = append(rec.Channels, s.Channels...), append(rec.Events, s.Events...)
	}
	if len(rec.Channels)+len(rec.Events) == 0 {
		return nil, fmt.Errorf("session %s has nothing recorded at %s; check the id and --server", session, f.server)
	}
	rec.SortEvents()
	rec.Warnings = stored.Warnings()
	return rec, nil
}
