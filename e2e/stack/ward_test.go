//go:build linux

package stack

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/credentials"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/therapy"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// ward is the stack with three patients who walk, and a researcher.
type ward struct {
	*stack
	patients []*patient
	// ways has the loop's services once for each replica of gpd.
	ways        []therapy.Services
	clinic      pb.ClinicServiceClient
	researcher  *researcher
	monitor     string
	stopWalking func()
}

func openWard(t *testing.T) *ward {
	binary := goBuild(t, "github.com/ambula-rehab/ambula/cmd/ambula", "ambula")
	w := &ward{stack: newStack(t, quickImage(t, binary))}
	delete(w.overrides, "walker")
	gateway := w.overrides["stimulator"]
	gateway.Command = []string{"serve", "stimulator", "--device", "emulated"}
	for i, cadence := range []float64{70, 83, 97} {
		d := plugIn(t, binary, fmt.Sprint("bed-", i))
		w.patients = append(w.patients, &patient{device: d, cadence: cadence})
		gateway.Command = append(gateway.Command, "--device", fmt.Sprintf("%s=rehamove3:/dev/%[1]s", d.id))
		gateway.Volumes = append(gateway.Volumes, d.port+":/dev/"+d.id)
	}
	addrs := map[string]string{}
	for _, name := range services {
		addrs[name] = w.publish(t, name, 7400)
	}
	w.monitor = "http://" + w.publish(t, "nats-0", 8222)
	w.up(t)

	dir := filepath.Join(t.TempDir(), "local")
	run(t, "docker", "cp", w.containers["credentials"]+":/credentials/local", dir)
	operator, err := credentials.Load(dir)
	check(t, err)
	dial := func(name string) *grpc.ClientConn {
		conn, err := host.DialWith(addrs[name], operator, "")
		check(t, err)
		t.Cleanup(func() { conn.Close() })
		return conn
	}
	for _, gpd := range []string{"gpd-0", "gpd-1"} {
		w.ways = append(w.ways, therapy.Services{
			Acquisition: pb.NewAcquisitionServiceClient(dial("acquisition")), Gpd: pb.NewGpdServiceClient(dial(gpd)), Stimulator: pb.NewStimulatorServiceClient(dial("stimulator")),
		})
	}
	w.clinic, w.researcher = pb.NewClinicServiceClient(dial("clinic")), newResearcher(t, pb.NewAnalysisServiceClient(dial("scoring")))

	var walking sync.WaitGroup
	ctx, cancel := context.WithCancel(t.Context())
	for _, p := range w.patients {
		walking.Go(func() { p.keepWalking(ctx, t, w.ways) })
	}
	w.stopWalking = func() { cancel(); walking.Wait() }
	t.Cleanup(w.stopWalking)
	w.awaitPulses(t)
	return w
}

// awaitPulses returns when every device has had a new pulse.
func (w *ward) awaitPulses(t *testing.T) {
	t.Helper()
	since := time.Now()
	eventually(t, recoverWithin, "every patient to be stimulated", func(context.Context) error {
		for _, p := range w.patients {
			if p.lastPulse().at.Before(since) {
				return fmt.Errorf("%s has no pulses", p.id)
			}
		}
		return nil
	})
}

// streamLeader names the NATS server that leads the recordings.
func (w *ward) streamLeader(t *testing.T) (leader string) {
	type account struct {
		Streams []struct {
			Name    string
			Cluster struct {
				Leader   string
				Replicas []struct{ Name string }
			}
		} `json:"stream_detail"`
	}
	eventually(t, recoverWithin, "a leader with two followers", func(ctx context.Context) error {
		state, err := getJSON[struct {
			Accounts []account `json:"account_details"`
		}](ctx, w.monitor+"/jsz?streams=true")
		for _, a := range state.Accounts {
			for _, s := range a.Streams {
				if leader = s.Cluster.Leader; s.Name == "AMBULA_RECORDINGS" && leader != "" && len(s.Cluster.Replicas) == 2 {
					return nil
				}
			}
		}
		return errors.Join(err, fmt.Errorf("the streams are %+v", state))
	})
	return leader
}

func (w *ward) read(ctx context.Context, session string) (chunks []*pb.Chunk, err error) {
	stream, err := w.ways[0].Acquisition.ReadRecording(ctx, &pb.ReadRecordingRequest{SessionId: session})
	for err == nil {
		var response *pb.ReadRecordingResponse
		if response, err = stream.Recv(); err == nil {
			chunks = append(chunks, response.GetChunk())
		}
	}
	if errors.Is(err, io.EOF) || status.Code(err) == codes.NotFound {
		return chunks, nil
	}
	return nil, err
}

// countStored notes how many chunks of each device's session the store has acknowledged.
func (w *ward) countStored(t *testing.T, stored map[string]int) {
	eventually(t, recoverWithin, "the recordings so far", func(ctx context.Context) error {
		list, errs := w.ways[0].Stimulator.ListDevices(ctx, &pb.ListDevicesRequest{})
		for _, d := range list.GetDevices() {
			if id := d.GetSessionId(); id != "" {
				chunks, err := w.read(ctx, id)
				stored[id], errs = max(stored[id], len(chunks)), errors.Join(errs, err)
			}
		}
		return errs
	})
}

// checkWalks judges every walk, once the patients have stopped.
func (w *ward) checkWalks(t *testing.T, stored map[string]int) {
	var walks, pulses, allFrames uint64
	for _, p := range w.patients {
		log := p.pulses()
		if err := checkOneController(log, p.walks); err != nil {
			t.Errorf("%s: %v", p.id, err)
		}
		pulses += uint64(len(log))
		for _, walked := range p.walks {
			id := string(walked.plan.Session)
			eventually(t, recoverWithin, "the whole recording of "+id, func(ctx context.Context) error {
				for _, way := range w.ways {
					_, _ = therapy.Rejoin(way, walked.plan).End("the test is over") // most have ended
				}
				chunks, readErr := w.read(ctx, id)
				frames, err := checkRecording(chunks)
				if err = errors.Join(readErr, err); err != nil {
					return err
				} else if len(chunks) < stored[id] || walked.framesSent > 0 && frames != walked.framesSent {
					return fmt.Errorf("it has %d chunks and had %d; it has %d frames of %d sent", len(chunks), stored[id], frames, walked.framesSent)
				}
				walks, allFrames = walks+min(frames, 1), allFrames+frames
				return checkJournal(chunks, log, walked)
			})
		}
	}
	t.Logf("%d walks, %d frames and %d pulses were judged", walks, allFrames, pulses)
}

// checkJournal refuses a pulse after the gateway had said that output was over.
func checkJournal(chunks []*pb.Chunk, log []pulse, walked *walk) error {
	for _, c := range chunks {
		for _, event := range c.GetDeviceEvents() {
			if event.GetKind() >= pb.DeviceEventKind_DEVICE_EVENT_KIND_DISARMED {
				return checkLatched(log, walked.widthUS, event.GetTime().AsTime())
			}
		}
	}
	return nil
}
