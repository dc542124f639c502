//go:build unix

package main

import (
	"fmt"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/therapy"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

func startLongWalk(t *testing.T, services map[string]server) (*therapy.Session, error) {
	t.Helper()
	return therapy.Start(t.Context(), clients(t, services), therapy.Plan{
		Session: bus.Session(bus.NewID()), Origin: gait.Simulated, Prescription: stim.Example(gait.Left), DeviceID: "emulated", Operator: "test",
		Source: &pb.Source{Kind: &pb.Source_Simulated{Simulated: &pb.SimulatedWalker{DurationS: new(300.0)}}},
	})
}

func TestAWalkOutlastsAStopOfItsGpd(t *testing.T) {
	t.Parallel()
	despiteStalls(t, func() string {
		services := cluster(t)
		session, err := startLongWalk(t, services)
		if err != nil {
			return err.Error()
		}
		check(t, services["gpd"].Process.Signal(syscall.SIGTERM))
		eventually(t, "a muscle is on after a second of frames", func() bool {
			var now therapy.Status
			now, err = session.Status(t.Context())
			return err != nil || now.Walk.GetFrames() > 200 && slices.Max(now.Device.GetCurrentMa()) > 0
		})
		if err == nil {
			_, err = session.End("done")
		}
		if err != nil {
			return err.Error()
		}
		check(t, services["gpd"].Wait())
		return ""
	})
}

func TestNoDrainHoldsUpAProcessThatHasTheStimulator(t *testing.T) {
	t.Parallel()
	all := serve(t, "acquisition", "gpd", "stimulator", "--drain=1h")
	despiteStalls(t, func() string {
		if _, err := startLongWalk(t, map[string]server{"acquisition": all, "gpd": all, "stimulator": all}); err != nil {
			return err.Error()
		}
		return ""
	})
	check(t, all.Process.Signal(syscall.SIGINT))
	defer time.AfterFunc(patience, func() { _ = all.Process.Kill() }).Stop()
	check(t, all.Wait())
	if log := fmt.Sprint(all.Stderr); !strings.Contains(log, "output ended") || strings.Contains(log, "goes on") {
		t.Error("output did not end first")
	}
}
