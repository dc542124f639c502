package clinic_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/store"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/clinic"
)

// BenchmarkListPage shows a page's time in a small clinic and a large one, over
// gRPC and with its audit entry. The broker does not sync each write, so that the
// disk's time hides nothing.
func BenchmarkListPage(b *testing.B) {
	for _, patients := range []int{100, 10_000} {
		nats := must(server.NewServer(&server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true, JetStream: true, StoreDir: b.TempDir()}))
		nats.Start()
		b.Cleanup(nats.Shutdown)
		broker := &host.Host{NATSURL: nats.ClientURL()}
		filler := startEmpty(b, clinic.Config{}, broker)
		put := func(bucket, key string, m proto.Message) {
			must(filler.Store.PublishAsync("$KV."+bucket+"."+key, append([]byte{store.FormatVersion}, must(proto.Marshal(m))...)))
		}
		prescription := wire.Prescription(stim.Example(gait.Left))
		for i := range patients {
			id := fmt.Sprint("p", i)
			put("AMBULA_PATIENTS", id, &pb.Patient{PatientId: id, Pseudonym: id, Name: fmt.Sprintf("Simulated %x %d", i*7919, i%100)})
			for j := range 10 {
				session := &pb.Session{SessionId: fmt.Sprint(id, "s", j), PatientId: id, StartTime: timestamppb.New(time.Unix(int64(j), 0)), Prescription: prescription}
				put("AMBULA_SESSIONS", session.GetSessionId(), session)
			}
			<-filler.Store.PublishAsyncComplete()
		}
		filler.Close()
		r := startEmpty(b, clinic.Config{}, broker)
		c := r.as(b, r.Token)
		b.Run(fmt.Sprint("patients/", patients), func(b *testing.B) {
			for b.Loop() {
				must(c.ListPatients(b.Context(), &pb.ListPatientsRequest{}))
			}
		})
		b.Run(fmt.Sprint("search/", patients), func(b *testing.B) {
			for b.Loop() {
				must(c.ListPatients(b.Context(), &pb.ListPatientsRequest{Query: fmt.Sprintf("%x", 57*7919)}))
			}
		})
		b.Run(fmt.Sprint("sessions/", 10*patients), func(b *testing.B) {
			for b.Loop() {
				must(c.ListSessions(b.Context(), &pb.ListSessionsRequest{PatientId: "p57"}))
			}
		})
		r.Close()
	}
}
