package clinic_test

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/backup"
	"github.com/ambula-rehab/ambula/internal/credentials"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/jobs"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/acquisition"
	"github.com/ambula-rehab/ambula/services/clinic"
	"github.com/ambula-rehab/ambula/services/gpd"
	"github.com/ambula-rehab/ambula/services/imaging"
	"github.com/ambula-rehab/ambula/services/scoring"
	"github.com/ambula-rehab/ambula/services/stimulator"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// threeBrokers starts a NATS cluster with the settings that `ambula credentials` made.
func threeBrokers(t *testing.T, secrets string) (url string) {
	access := strings.ReplaceAll(string(must(os.ReadFile(filepath.Join(secrets, "nats", "nats.conf")))), credentials.BrokerDir, filepath.ToSlash(filepath.Join(secrets, "nats")))
	var routes, urls []string
	for range 3 {
		free := must(net.Listen("tcp", host.AnyLoopbackPort))
		routes = append(routes, free.Addr().String())
		free.Close()
	}
	var brokers []*server.Server
	for i, route := range routes {
		dir := t.TempDir()
		conf := fmt.Sprintf("%s\nserver_name: n%d\nlisten: \"127.0.0.1:-1\"\njetstream {store_dir: %q}\ncluster {name: c, listen: %q, routes: [\"nats://%s\"]}\n", access, i, dir, route, strings.Join(routes, `", "nats://`))
		check(t, os.WriteFile(filepath.Join(dir, "conf"), []byte(conf), 0o600))
		options := must(server.ProcessConfigFile(filepath.Join(dir, "conf")))
		options.NoSigs = true
		broker := must(server.NewServer(options))
		broker.Start()
		t.Cleanup(func() { broker.Shutdown(); broker.WaitForShutdown() })
		brokers, urls = append(brokers, broker), append(urls, broker.ClientURL())
	}
	eventually(t, "the cluster has a leader", func() bool {
		return len(brokers[0].JetStreamClusterPeers())+len(brokers[1].JetStreamClusterPeers())+len(brokers[2].JetStreamClusterPeers()) == 3
	})
	return strings.Join(urls, ",")
}

func TestReplicasStartTogetherOnAnEmptyCluster(t *testing.T) {
	secrets := t.TempDir()
	check(t, credentials.Make(secrets, credentials.Options{}))
	url := threeBrokers(t, secrets)
	var starting sync.WaitGroup
	for range 3 {
		for name, service := range map[string]host.Service{"gpd": gpd.Config{}.Run, "imaging": imaging.Config{}.Run, "scoring": scoring.Config{}.Run, "clinic": clinic.Config{}.Run} {
			c := hostConfig(t)
			c.NATSURL, c.Replicas, c.Credentials = url, 3, must(credentials.Load(filepath.Join(secrets, name)))
			starting.Go(func() {
				if h, err := host.Start(c, service); err != nil {
					t.Errorf("%s: %v", name, err)
				} else {
					t.Cleanup(func() { h.Close() })
				}
			})
		}
	}
	starting.Wait()
}

func TestALaptopMovesToASecuredCluster(t *testing.T) {
	ctx, secrets, saved := t.Context(), t.TempDir(), t.TempDir()
	laptop := start(t, clinic.Config{})
	p := laptop.admin.screened(ctx, "Moved")
	laptop.admin.prescribe(ctx, p)
	must(backup.Save(ctx, laptop.Store, saved))
	laptop.Close()

	check(t, credentials.Make(secrets, credentials.Options{}))
	url := threeBrokers(t, secrets)
	config := func(holder string) host.Config {
		c := hostConfig(t)
		c.NATSURL, c.Replicas, c.Credentials = url, 3, must(credentials.Load(filepath.Join(secrets, holder)))
		return c
	}
	operator := must(host.OpenStore(config("local")))
	defer operator.Close()
	must(backup.Restore(ctx, operator.Store, saved, backup.Options{Replicas: 3}))

	hosts := map[string]*host.Host{}
	serve := func(name string, service host.Service) string {
		hosts[name] = must(host.Start(config(name), service))
		t.Cleanup(func() { hosts[name].Close() })
		return hosts[name].GRPCAddr
	}
	gateway := serve("stimulator", stimulator.Config{Devices: []string{stimulator.Emulated}}.Run)
	serve("imaging", imaging.Config{}.Run)
	serve("clinic", clinic.Config{
		GpdAddr: serve("gpd", gpd.Config{}.Run), ScoringAddr: serve("scoring", scoring.Config{}.Run),
		Stations: []string{"bed=" + serve("acquisition", acquisition.Config{Sensors: []string{"simulated"}}.Run) + "+" + gateway},
	}.Run)
	for _, s := range must(backup.Streams(ctx, operator.Store)) {
		if s.Config.Replicas != 3 {
			t.Errorf("%s has %d replicas", s.Config.Name, s.Config.Replicas)
		}
	}

	// The laptop's log-in still holds, and a whole visit works with each service's own rights.
	anonymous := config("local").Credentials.Anonymous()
	c := connect(t, hosts["clinic"].GRPCAddr, anonymous, laptop.admin.token)
	if moved := must(c.GetPatient(ctx, &pb.GetPatientRequest{PatientId: p.GetPatientId()})).GetPatient(); !proto.Equal(moved, p) {
		t.Errorf("got %v, want %v", moved, p)
	}
	var id string
	despiteStalls(t, func() {
		id = must(c.StartSession(ctx, walkOf(p, pb.Mode_MODE_ALL_CHANNELS))).GetSession().GetSessionId()
		c.until(t, id, true, pulsesTo("quadriceps", 20))
		c.until(t, id, true, func(m *pb.WatchSessionResponse) bool { return m.GetRecent().GetStrides() > 0 })
	})
	must(c.EndSession(ctx, &pb.EndSessionRequest{SessionId: id}))
	analyses := connect(t, hosts["imaging"].GRPCAddr, anonymous, c.token)
	var report *pb.Job
	eventually(t, "the gait report is made", func() bool {
		for _, report = range must(analyses.ListJobs(ctx, &pb.ListJobsRequest{SessionId: id})).GetJobs() {
			return jobs.HasEnded(report)
		}
		return false
	})
	if page := (&rig{Host: hosts["clinic"]}).http(t, "GET", "/v1/jobs/"+report.GetJobId()+"/files/report.html", "", "Authorization", "Bearer "+c.token); !strings.Contains(page.body, "Cadence") {
		t.Errorf("%v: %.300s", report, page.body)
	}
	must(c.ErasePatient(ctx, &pb.ErasePatientRequest{PatientId: p.GetPatientId(), Pseudonym: p.GetPseudonym()}))

	for holder, want := range map[string]string{"gpd": "Control GetDevice", "scoring": "", "clinic": "Arm Change Disarm GetDevice ListDevices Pause Resume Stop TestChannel"} {
		if got, _ := admitted(t, connect(t, gateway, config(holder).Credentials, "").conn); strings.Join(got, " ") != want {
			t.Errorf("%s may call %v at the gateway", holder, got)
		}
	}
	strangers := t.TempDir()
	check(t, credentials.Make(strangers, credentials.Options{}))
	for _, set := range []*credentials.Set{nil, must(credentials.Load(filepath.Join(strangers, "local")))} {
		refused(connect(t, hosts["clinic"].GRPCAddr, set, c.token).GetBoard(ctx, &pb.GetBoardRequest{}))(t, codes.Unavailable, "")
	}
	refused(connect(t, hosts["clinic"].GRPCAddr, anonymous, laptop.Token).GetBoard(ctx, &pb.GetBoardRequest{}))(t, codes.Unauthenticated, "")
	if _, err := nats.Connect(url, nats.Secure(anonymous.Client(credentials.BrokerName))); err == nil {
		t.Error("NATS admitted a client with no certificate")
	}
	for holder, subject := range map[string]string{
		"scoring": "ambula.v1.live.s.frames", "stimulator": "$KV.AMBULA_TOKENS.x", "gpd": "$JS.API.STREAM.MSG.GET.KV_AMBULA_PATIENTS", "clinic": "$JS.API.STREAM.DELETE.AMBULA_AUDIT",
	} {
		conn := hosts[holder].Live
		check(t, conn.Publish(subject, nil))
		if check(t, conn.Flush()); conn.LastError() == nil || !strings.Contains(conn.LastError().Error(), subject) {
			t.Errorf("%s may publish on %s", holder, subject)
		}
	}
}
