package gpd_test

import (
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/gpd"
)

const (
	replicasSubject = "ambula.v1.gpd.replicas"
	leaseBucket     = "ambula_walk_leases"
	// nobody is an address at which nothing listens. These walks have no device, so no gateway is called.
	nobody = "127.0.0.1:1"
)

type replica struct {
	*host.Host
	pb.GpdServiceClient
	t *testing.T
}

// replicas returns once each has heard of the others.
func replicas(t *testing.T, configs ...gpd.Config) (all []replica) {
	t.Helper()
	log, anyPort := slog.New(slog.DiscardHandler), host.AnyLoopbackPort
	broker := must(bus.StartServer(anyPort, t.TempDir(), log))
	t.Cleanup(broker.Close)
	for _, c := range configs {
		h := must(host.Start(host.Config{DataDir: t.TempDir(), GRPCAddr: anyPort, HTTPAddr: anyPort, NATSURL: broker.URL(), Log: log}, c.Run))
		conn := must(h.Dial(h.GRPCAddr))
		t.Cleanup(func() { conn.Close(); h.Close() })
		all = append(all, replica{h, pb.NewGpdServiceClient(conn), t})
	}
	if len(all) > 1 {
		announcements := must(all[0].Live.SubscribeSync(replicasSubject))
		for range 2 * len(all) {
			must(announcements.NextMsg(time.Minute))
		}
	}
	return all
}

func (r replica) start(session string) error {
	_, err := r.StartWalk(r.t.Context(), &pb.StartWalkRequest{SessionId: session, Prescription: wire.Prescription(stim.Example(gait.Left)), Supervised: true})
	return err
}

// startOn returns the address of the walk's owner.
func (r replica) startOn(session string) string {
	r.t.Helper()
	if err := r.start(session); err != nil {
		r.t.Fatal(err)
	}
	lease := must(must(r.Store.KeyValue(r.t.Context(), leaseBucket)).Get(r.t.Context(), session))
	return strings.Fields(string(lease.Value()))[1]
}

func (r replica) isReady() bool {
	response, err := http.Get("http://" + r.HTTPAddr + "/readyz")
	if err != nil {
		r.t.Fatal(err)
	}
	defer response.Body.Close()
	return response.StatusCode == http.StatusOK
}

func (r replica) stopLater() <-chan error {
	stopped := make(chan error, 1)
	go func() { stopped <- r.Close() }()
	return stopped
}

func TestWalksFromOneConnectionAreSharedAndAnyReplicaAnswers(t *testing.T) {
	t.Parallel()
	alike := gpd.Config{StimulatorAddr: nobody}
	all := replicas(t, alike, alike, alike, gpd.Config{StimulatorAddr: "127.0.0.1:2"}, gpd.Config{})
	owned := map[string]int{}
	for i := range 15 {
		owned[all[0].startOn(fmt.Sprint("walk", i))]++
	}
	for i, r := range all {
		if got := owned[r.GRPCAddr]; i < 3 && got < 3 || i >= 3 && got > 0 {
			t.Errorf("replica %d has %d walks: %v", i, got, owned)
		}
	}
	ctx := t.Context()
	for i := range 15 {
		session, r := fmt.Sprint("walk", i), all[i%len(all)]
		if i%2 == 0 { // as when it has lapsed during an election
			_ = must(r.Store.KeyValue(ctx, leaseBucket)).Delete(ctx, session)
		} else if err := r.start(session); status.Code(err) != codes.AlreadyExists {
			t.Errorf("a second start: %v", err)
		}
		must(r.Supervise(ctx, &pb.SuperviseRequest{SessionId: session}))
		must(r.ChangePattern(ctx, &pb.ChangePatternRequest{SessionId: session}))
		if _, err := r.ChangePattern(ctx, &pb.ChangePatternRequest{SessionId: session, Pattern: []*pb.Burst{{Level: 2}}}); status.Code(err) != codes.InvalidArgument {
			t.Errorf("a level of 2: %v", err)
		}
		if last := must(r.StopWalk(ctx, &pb.StopWalkRequest{SessionId: session})); last.GetWalk().GetSessionId() != session {
			t.Errorf("%s stopped as %v", session, last)
		}
		if _, err := r.GetWalk(ctx, &pb.GetWalkRequest{SessionId: session}); status.Code(err) != codes.NotFound {
			t.Errorf("a walk that has ended: %v", err)
		}
	}
}

func TestADeadReplicaGetsNoWalkAndIsNamed(t *testing.T) {
	t.Parallel()
	r := replicas(t, gpd.Config{StimulatorAddr: nobody})[0]
	for i := range 4 {
		if err := r.Live.Publish(replicasSubject, must(proto.Marshal(&pb.GpdReplica{Address: nobody, StimulatorAddress: nobody}))); err != nil {
			t.Fatal(err)
		}
		if owner := r.startOn(fmt.Sprint("walk", i)); owner != r.GRPCAddr {
			t.Errorf("the owner is %s", owner)
		}
	}
	must(must(r.Store.KeyValue(t.Context(), leaseBucket)).PutString(t.Context(), "orphan", "id "+nobody))
	if _, err := r.GetWalk(t.Context(), &pb.GetWalkRequest{SessionId: "orphan"}); status.Code(err) != codes.Unavailable || !strings.Contains(err.Error(), "--advertise") {
		t.Errorf("a dead replica's walk: %v", err)
	}
}

func TestAStoppingReplicaTakesNoWalksAndLetsItsOwnEnd(t *testing.T) {
	t.Parallel()
	all := replicas(t, gpd.Config{StimulatorAddr: nobody, Drain: time.Minute}, gpd.Config{StimulatorAddr: nobody})
	leaving, staying := all[0], all[1]
	if owner := leaving.startOn("old"); owner != leaving.GRPCAddr || !leaving.isReady() {
		t.Fatalf("the owner is %s, or it is not ready", owner)
	}
	announcements := must(staying.Live.SubscribeSync(replicasSubject))
	stopped := leaving.stopLater()
	for heard := (&pb.GpdReplica{}); !heard.GetDraining(); {
		_ = proto.Unmarshal(must(announcements.NextMsg(time.Minute)).Data, heard)
	}
	if leaving.isReady() {
		t.Error("it is still ready")
	}
	for i := range 6 {
		if owner := all[i%2].startOn(fmt.Sprint("new", i)); owner != staying.GRPCAddr {
			t.Errorf("a new walk went to %s", owner)
		}
	}
	must(staying.Supervise(t.Context(), &pb.SuperviseRequest{SessionId: "old"}))
	must(staying.StopWalk(t.Context(), &pb.StopWalkRequest{SessionId: "old"}))
	select {
	case err := <-stopped:
		if err != nil {
			t.Error(err)
		}
	case <-time.After(30 * time.Second):
		t.Error("it did not stop once its walk had ended")
	}
}

func TestADrainHasAnEnd(t *testing.T) {
	t.Parallel()
	const drain = 300 * time.Millisecond
	r := replicas(t, gpd.Config{StimulatorAddr: nobody, Drain: drain})[0]
	r.startOn("endless")
	began := time.Now()
	if err := <-r.stopLater(); err != nil || time.Since(began) < drain {
		t.Errorf("it stopped after %v: %v", time.Since(began), err)
	}
}

func TestSettingsThatNoReplicaCouldKeep(t *testing.T) {
	for _, c := range []gpd.Config{{Drain: -1}, {Advertise: "gpd"}, {Advertise: ":7402"}, {Advertise: "0.0.0.0:7402"}, {Advertise: "gpd:0"}, {Advertise: "http://gpd:7402"}} {
		if c.Validate() == nil {
			t.Errorf("%+v is taken", c)
		}
	}
	if err := (gpd.Config{Advertise: "[::1]:7402"}).Validate(); err != nil {
		t.Error(err)
	}
}
