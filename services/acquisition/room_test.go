package acquisition_test

import (
	"log/slog"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/host"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/acquisition"
)

func TestAFullStoreRefusesNewSessionsAndKeepsOldOnes(t *testing.T) {
	fatal := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	ctx, year := t.Context(), 365*24*time.Hour
	h, err := host.Start(host.Config{DataDir: t.TempDir(), GRPCAddr: host.AnyLoopbackPort, HTTPAddr: host.AnyLoopbackPort, Log: slog.New(slog.DiscardHandler)}, acquisition.Config{Retention: &year}.Run)
	fatal(err)
	defer h.Close()
	conn, err := h.Dial(h.GRPCAddr)
	fatal(err)
	defer conn.Close()
	client := pb.NewAcquisitionServiceClient(conn)
	begin := func(id string) error {
		_, err := client.StartAcquisition(ctx, &pb.StartAcquisitionRequest{SessionId: id, Source: &pb.Source{Kind: &pb.Source_Simulated{Simulated: &pb.SimulatedWalker{}}}})
		return err
	}
	fatal(begin("old"))
	_, err = client.StopAcquisition(ctx, &pb.StopAcquisitionRequest{SessionId: "old"})
	fatal(err)

	stream, err := h.Store.Stream(ctx, "AMBULA_RECORDINGS")
	fatal(err)
	before := *stream.CachedInfo()
	before.Config.MaxBytes = 1 << 20
	stream, err = h.Store.UpdateStream(ctx, before.Config)
	fatal(err)
	if err := begin("new"); status.Code(err) != codes.ResourceExhausted || !strings.Contains(err.Error(), "no room") {
		t.Errorf("got %v", err)
	}
	if after, err := stream.Info(ctx); err != nil || after.State.Msgs == 0 || after.State.Msgs != before.State.Msgs || after.Config.MaxAge != year {
		t.Errorf("%+v, %v", after, err)
	}
}
