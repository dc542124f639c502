package main

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/walker"
	"github.com/ambula-rehab/ambula/internal/lsl"
	"github.com/ambula-rehab/ambula/internal/lsl/lsltest"
)

// offerInsole streams a simulated left foot under labels that need a map, and returns the flag that finds it.
func offerInsole(t *testing.T) (portsFlag string) {
	settings := walker.Hemiparetic()
	settings.Duration, settings.CadenceSPM = 2*time.Minute, 110
	simulated, err := walker.Simulate(settings)
	check(t, err)
	network := lsltest.Network(t)
	outlet := lsltest.Outlet(t, network, lsl.Info{
		Name: "My insole", Type: "Force", Format: lsl.Float64, RateHz: settings.RateHz,
		Channels: []lsl.Channel{{Label: "p1"}, {Label: "p2"}, {Label: "p3"}, {Label: "wy", Unit: "deg/s"}},
	})
	go func() {
		start := clock.Now()
		for _, f := range gait.OfSide(simulated.Frames, gait.Left) {
			select {
			case <-t.Context().Done():
				return
			case <-time.After(start + f.Time - clock.Now()):
				_ = outlet.Push(lsl.Sample{Time: start + f.Time, Values: []float64{f.Heel, f.Metatarsal, f.Toe, -f.GyroDPS}})
			}
		}
	}()
	return "--lsl-ports=" + strings.ReplaceAll(strings.Trim(fmt.Sprint(network.Ports), "[]"), " ", ",")
}

const insoleMap = "foot: {heel: p1, metatarsal: p2, toe: p3, gyro: {channel: wy, sign: -1}}"

func TestALiveInsoleDrivesTheLoop(t *testing.T) {
	t.Parallel()
	s, out := walk(t, "walk", "--sensor=lsl:My insole", offerInsole(t), "--map", file(t, "map.yaml", insoleMap), "--side=left", "--seconds=6")
	if raw := read(t, out, "sensor-lsl.csv"); s.Origin != "live" || !strings.HasPrefix(raw, "time_s,p1,p2,p3,wy (deg/s)\n") || strings.Count(raw, "\n") != s.FramesRecorded+1 {
		t.Errorf("%+v, with %d lines from %.80q", s, strings.Count(raw, "\n"), raw)
	}
}

func TestSensorsAreListedShownAndRecorded(t *testing.T) {
	t.Parallel()
	ports := offerInsole(t)
	listed := decode[struct{ Streams []struct{ Sensor string } }](t, run(t, "sensors", ports, "--json"))
	if len(listed.Streams) != 1 {
		t.Fatalf("listed %+v", listed)
	}
	sensor := listed.Streams[0].Sensor
	if e := run(t, "walk", "--sensor", sensor, ports, "--side=left"); e.status != 1 || !strings.Contains(e.stderr, "among the channels p1, p2, p3, wy") {
		t.Errorf("with no map: %+v", e)
	}

	server := "--server=" + serve(t, "--sensor=room="+sensor, ports, "--map", file(t, "map.yaml", insoleMap)).grpc
	if e := run(t, "sensors", server); !strings.Contains(e.stdout, `LSL stream "My insole"`) {
		t.Errorf("offered: %+v", e)
	}
	eventually(t, "the mapped values are shown", func() bool {
		return strings.Contains(run(t, "sensors", "show", "room", server, "--seconds=1").stdout, "metatarsal")
	})
	saved := decode[struct {
		Files []struct{ Channels, Samples int }
	}](t, run(t, "sensors", "record", "room", server, "--seconds=0.5", "--json"))
	if len(saved.Files) != 1 || saved.Files[0].Channels != 4 || saved.Files[0].Samples == 0 {
		t.Errorf("saved %+v", saved)
	}
}

func TestAWalkThatIsCalledWronglyStartsNothing(t *testing.T) {
	t.Parallel()
	for want, args := range map[string]string{
		"no insole is named":  "--side=left",
		"which leg":           "--sensor=simulated",
		"is not a sensor":     "--sensor=COM3 --side=left",
		"seconds from 0":      "--sensor=simulated --side=left --seconds=-1",
		"`ambula serve`":      "--sensor=room --side=left --server=127.0.0.1:1 --lsl-markers",
		"as --prescription\n": "--sensor=simulated --side=left --device=rehamove3:no-such-port",
	} {
		if e := run(t, append([]string{"walk"}, strings.Fields(args)...)...); e.status != 2 || !strings.Contains(e.stderr, want) {
			t.Errorf("%s: %+v", args, e)
		}
	}
}
