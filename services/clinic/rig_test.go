package clinic_test

import (
	"context"
	"log/slog"
	"path"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/credentials"
	"github.com/ambula-rehab/ambula/internal/host"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/acquisition"
	"github.com/ambula-rehab/ambula/services/clinic"
	"github.com/ambula-rehab/ambula/services/gpd"
	"github.com/ambula-rehab/ambula/services/scoring"
	"github.com/ambula-rehab/ambula/services/stimulator"
)

const password = "a long enough password"

var equipment = &pb.Equipment{SensorIds: []string{"simulated"}, DeviceId: stimulator.Emulated}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// rig is every service in one process, on a broker of its own that a test can take away.
type rig struct {
	*host.Host
	broker    *host.Host
	setUpCode string
	admin     client
}

type client struct {
	pb.AccessServiceClient
	pb.ClinicServiceClient
	pb.AnalysisServiceClient
	conn  *grpc.ClientConn
	token string
}

func hostConfig(tb testing.TB) host.Config {
	anyPort := host.AnyLoopbackPort
	return host.Config{DataDir: tb.TempDir(), GRPCAddr: anyPort, HTTPAddr: anyPort, NATSListen: anyPort, Log: slog.New(slog.DiscardHandler)}
}

func startEmpty(tb testing.TB, c clinic.Config, broker *host.Host) *rig {
	r := &rig{broker: broker}
	if broker == nil {
		r.broker = must(host.Start(hostConfig(tb)))
		tb.Cleanup(func() { r.broker.Close() })
	}
	c.Announce = func(_, link string) { r.setUpCode = path.Base(link) }
	config := hostConfig(tb)
	config.NATSURL = r.broker.NATSURL
	r.Host = must(host.Start(config,
		acquisition.Config{Sensors: []string{"simulated"}, Signals: []string{"eeg=simulated:eeg", "emg=simulated:emg"}}.Run, gpd.Config{}.Run, scoring.Config{}.Run, c.Run,
		stimulator.Config{Devices: []string{stimulator.Emulated, stimulator.EmulatedVibromotors}}.Run))
	tb.Cleanup(func() { r.Close() })
	return r
}

func start(tb testing.TB, c clinic.Config) *rig {
	r := startEmpty(tb, c, nil)
	first := must(r.as(tb, "").CreateFirstAdministrator(tb.Context(), &pb.CreateFirstAdministratorRequest{Code: r.setUpCode, Username: "admin", Password: password}))
	r.admin = r.as(tb, first.GetSecret())
	return r
}

func (r *rig) as(tb testing.TB, token string) client { return connect(tb, r.GRPCAddr, nil, token) }

func connect(tb testing.TB, addr string, set *credentials.Set, token string) client {
	conn := must(host.DialWith(addr, set, token))
	tb.Cleanup(func() { conn.Close() })
	return client{pb.NewAccessServiceClient(conn), pb.NewClinicServiceClient(conn), pb.NewAnalysisServiceClient(conn), conn, token}
}

func (r *rig) account(t *testing.T, username string, role pb.Role) client {
	must(r.admin.CreateUser(t.Context(), &pb.CreateUserRequest{User: &pb.User{Username: username, Role: role}, Password: password}))
	return r.as(t, must(r.as(t, "").LogIn(t.Context(), &pb.LogInRequest{Username: username, Password: password})).GetSecret())
}

// screened adds a patient who answers no to all but the questions named.
func (c client) screened(ctx context.Context, name string, yes ...string) *pb.Patient {
	p := &pb.Patient{Name: name, AffectedSide: pb.Side_SIDE_LEFT, Notes: "about " + name, RecordNumber: "R-77", BirthDate: "1950-03-04"}
	for _, q := range must(c.ListScreeningQuestions(ctx, &pb.ListScreeningQuestionsRequest{})).GetQuestions() {
		answer := pb.Answer_ANSWER_NO
		if strings.Contains(strings.Join(yes, " "), q.GetQuestionId()) {
			answer = pb.Answer_ANSWER_YES
		}
		p.Screening = append(p.Screening, &pb.ScreeningAnswer{QuestionId: q.GetQuestionId(), Answer: answer})
	}
	return must(c.CreatePatient(ctx, &pb.CreatePatientRequest{Patient: p})).GetPatient()
}

func (c client) prescribe(ctx context.Context, p *pb.Patient) *pb.Prescription {
	prescription := must(c.GetPrescriptionTemplate(ctx, &pb.GetPrescriptionTemplateRequest{PatientId: p.GetPatientId()})).GetPrescription()
	for _, channel := range prescription.GetChannels() {
		if channel.GetCurrentMa() != 0 || channel.GetPainThresholdMa() != 0 {
			panic("a new prescription does not start at 0 mA")
		}
		channel.MotorThresholdMa, channel.CurrentMa, channel.PainThresholdMa = 8, 20, 30
	}
	must(c.SavePrescription(ctx, &pb.SavePrescriptionRequest{PatientId: p.GetPatientId(), Prescription: prescription, Equipment: equipment, Note: "for " + p.GetName()}))
	return prescription
}

// refused takes a call's results, and returns a check of its error.
func refused[T any](_ T, err error) func(*testing.T, codes.Code, string) {
	return func(t *testing.T, code codes.Code, words string) {
		t.Helper()
		if status.Code(err) != code || !strings.Contains(status.Convert(err).Message(), words) {
			t.Errorf("want %v with %q, got %v", code, words, err)
		}
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting until", what)
		}
	}
}
