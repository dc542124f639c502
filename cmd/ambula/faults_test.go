//go:build unix

package main

import (
	"bufio"
	"io"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/therapy"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// A leg's frames may be missing for 150 ms, and the last command's lease runs for 120 ms more.
const longestTail = 270 * time.Millisecond

func clients(t *testing.T, services map[string]server) therapy.Services {
	t.Helper()
	acquisition, err := host.Dial(services["acquisition"].grpc)
	check(t, err)
	gpd, err := host.Dial(services["gpd"].grpc)
	check(t, err)
	gateway, err := host.Dial(services["stimulator"].grpc)
	check(t, err)
	t.Cleanup(func() { acquisition.Close(); gpd.Close(); gateway.Close() })
	return therapy.Services{Acquisition: pb.NewAcquisitionServiceClient(acquisition), Gpd: pb.NewGpdServiceClient(gpd), Stimulator: pb.NewStimulatorServiceClient(gateway)}
}

// No client watches these walks, so only the services themselves can end the output.
func TestOutputEndsWhenAServiceDies(t *testing.T) {
	for _, victim := range []string{"gpd", "acquisition", "nats"} {
		for how, signal := range map[string]syscall.Signal{"killed": syscall.SIGKILL, "frozen": syscall.SIGSTOP} {
			t.Run(victim+" "+how, func(t *testing.T) {
				services := cluster(t)
				api := clients(t, services)
				device := func() *pb.Device {
					response, err := api.Stimulator.GetDevice(t.Context(), &pb.GetDeviceRequest{DeviceId: "emulated"})
					check(t, err)
					return response.GetDevice()
				}
				isLatched := func() bool { return device().GetState() == pb.DeviceState_DEVICE_STATE_LATCHED }
				isOn := func() bool { return slices.Max(device().GetCurrentMa()) > 0 }

				p := stim.Example(gait.Left)
				p.Detection.LongestDropout = time.Second
				despiteStalls(t, func() string {
					session, err := therapy.Start(t.Context(), api, therapy.Plan{
						Session: bus.Session(bus.NewID()), Origin: gait.Simulated, Prescription: p, DeviceID: "emulated", Operator: "test",
						Source: &pb.Source{Kind: &pb.Source_Simulated{Simulated: &pb.SimulatedWalker{DurationS: new(300.0)}}},
					})
					if err != nil {
						return err.Error()
					}
					eventually(t, "a muscle is on", func() bool { return isOn() || isLatched() })
					if isLatched() {
						_, err = session.End("stalled")
						return err.Error()
					}
					return ""
				})

				check(t, services[victim].Process.Signal(signal))
				atFault := device().GetChargeUc()
				eventually(t, "the device is latched", isLatched)
				latched := device()
				for i, c := range p.Channels {
					pulses := (latched.GetChargeUc()[i] - atFault[i]) / (float64(c.Current) * c.Width.Seconds() * 1000)
					if pulses > longestTail.Seconds()*p.FrequencyHz+1 {
						t.Errorf("%s got the charge of %.1f pulses after the fault", c.Muscle, pulses)
					}
				}
				if latched.GetCause() == "" {
					t.Error("the device does not say why it stopped")
				}
				if signal == syscall.SIGSTOP {
					check(t, services[victim].Process.Signal(syscall.SIGCONT))
					time.Sleep(1500 * time.Millisecond) // a whole stride, in which nothing may happen
				}
				if after := device(); !isLatched() || isOn() || !slices.Equal(after.GetChargeUc(), latched.GetChargeUc()) {
					t.Errorf("output went on: %v, after %v", after, latched)
				}
			})
		}
	}
}

func TestCtrlCEndsTheOutputAndSavesTheWalk(t *testing.T) {
	despiteStalls(t, func() string {
		out := t.TempDir()
		cmd := ambula(t, "demo", "--seconds=600", "--out", out)
		stderr, err := cmd.StderrPipe()
		check(t, err)
		check(t, cmd.Start())
		var said strings.Builder
		for lines := bufio.NewScanner(io.TeeReader(stderr, &said)); lines.Scan(); {
			if strings.Contains(lines.Text(), "tibialis") {
				check(t, cmd.Process.Signal(syscall.SIGINT))
				break
			}
		}
		_, _ = io.Copy(&said, stderr)
		if cmd.Wait() != nil {
			return said.String()
		}
		if !strings.Contains(read(t, out, "events.csv"), "push_off") || !strings.Contains(read(t, out, "stimulation.csv"), "tibialis_anterior") || read(t, out, "report.html") == "" {
			t.Errorf("the walk was not saved:\n%s", &said)
		}
		return ""
	})
}
