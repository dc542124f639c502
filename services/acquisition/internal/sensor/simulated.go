package sensor

import (
	"cmp"
	"context"
	"time"

	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/format/sensormap"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/walker"
)

// lap is the length of the walk that a simulated sensor repeats.
const lap = 2 * time.Minute

type simulatedDriver struct{ affected gait.Side }

func (d simulatedDriver) run(ctx context.Context, s *Sensor) error {
	settings := walker.Hemiparetic()
	settings.Duration, settings.Affected = lap, cmp.Or(d.affected, settings.Affected)
	walk, err := walker.Simulate(settings)
	if err != nil {
		return err
	}
	s.connect(Description{
		Name: "simulated insoles", RateHz: settings.RateHz, Origin: gait.Simulated, stamps: onOurClock, namesSides: true,
		Channels: []sensormap.Channel{{Label: "heel"}, {Label: "metatarsal"}, {Label: "toe"}, {Label: "gyro", Unit: "deg/s"}},
	})
	timer := time.NewTimer(0)
	defer timer.Stop()
	for start := clock.Now(); ; start += lap + gait.Seconds(1/settings.RateHz) {
		for _, f := range walk.Frames {
			due := start + f.Time
			timer.Reset(due - clock.Now())
			select {
			case <-timer.C:
			case <-ctx.Done():
				return ctx.Err()
			}
			s.take(reading{arrived: clock.Now(), stamp: due, side: f.Side, values: []float64{f.Heel, f.Metatarsal, f.Toe, f.GyroDPS}})
		}
	}
}
