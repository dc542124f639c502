// Package sessionend queues the report of each walk or protocol that ends. It reads
// the recordings through one durable consumer, so an end that came while no
// scoring service ran is seen later, and by one replica.
package sessionend

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/jobs"
	"github.com/ambula-rehab/ambula/internal/jobs/store"
	"github.com/ambula-rehab/ambula/internal/record"
	"github.com/ambula-rehab/ambula/internal/therapy"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const (
	consumerName = "gait-reports"
	// submitter is no owner that the API accepts, so no caller's request can take a report's id.
	submitter  = "(automatic)"
	retryAfter = 2 * time.Second
	// sessionToken is the place of the session in a chunk's subject. Its service follows.
	sessionToken = 3
	// chunksInHand bounds memory while old recordings are passed over.
	chunksInHand = 32
)

// Follow works until stop is called.
func Follow(ctx context.Context, h *host.Host, stored *store.Store, recorder *record.Recorder) (stop func(), err error) {
	subject := bus.Session("*").Record("acquisition", "*")
	stream, err := h.Store.StreamNameBySubject(ctx, subject)
	var consumer jetstream.Consumer
	if err == nil {
		consumer, err = h.Store.CreateOrUpdateConsumer(ctx, stream, jetstream.ConsumerConfig{
			Durable: consumerName, FilterSubjects: []string{subject, bus.Session("*").Record("gpd", "*")}, AckPolicy: jetstream.AckExplicitPolicy,
		})
	}
	if err != nil {
		return nil, fmt.Errorf("cannot follow the recordings: %w", err)
	}
	// An answer that is lost only makes a chunk come again.
	consuming, err := consumer.Consume(func(msg jetstream.Msg) {
		var chunk pb.Chunk
		if proto.Unmarshal(msg.Data(), &chunk) != nil || chunk.GetEnd() == nil {
			_ = msg.Ack()
			return
		}
		tokens := strings.Split(msg.Subject(), ".")
		session := bus.Session(tokens[sessionToken])
		if err := queueReport(ctx, stored, recorder, session, tokens[sessionToken+1]); err != nil {
			if !errors.Is(err, context.Canceled) {
				h.Log.Warn("cannot queue a report yet", "session", session, "error", err)
			}
			_ = msg.NakWithDelay(retryAfter)
			return
		}
		_ = msg.Ack()
	}, jetstream.PullMaxMessages(chunksInHand))
	if err != nil {
		return nil, err
	}
	return func() {
		closed := consuming.Closed()
		consuming.Stop()
		<-closed
	}, nil
}

// queueReport passes over a session that has neither a walk nor a protocol, such as one of EEG alone.
func queueReport(ctx context.Context, stored *store.Store, recorder *record.Recorder, session bus.Session, service string) error {
	var start therapy.Recording
	for chunk, err := range recorder.Read(ctx, session) {
		if err != nil {
			return err
		}
		start.Add(chunk)
		if _, hasPrescription := start.Prescription(); hasPrescription && len(start.Frames) > 0 {
			break
		}
		start.Frames, start.Events, start.Pulses = start.Frames[:min(len(start.Frames), 1)], nil, nil
	}
	spec := &pb.JobSpec{Family: pb.AnalysisFamily_ANALYSIS_FAMILY_SCORE, Inputs: []*pb.JobInput{{Source: &pb.JobInput_SessionId{SessionId: string(session)}}}}
	switch {
	case start.Protocol != nil && !start.IsWhole():
		return nil // another track's end will come, or else someone must ask for the report
	case start.Protocol != nil:
		spec.Analysis, spec.Settings = therapy.ReportOf(start.Protocol)
	case len(start.Frames) > 0 && service == "acquisition":
		spec.Analysis, spec.Settings = "gait", treatedLeg(&start)
	default:
		return nil
	}
	_, err := stored.Submit(ctx, jobs.Scoring, &pb.Job{JobId: store.JobID(submitter, string(session)), Automatic: true, Spec: spec})
	return err
}

// treatedLeg sets the leg to score, if the prescription stimulates only one.
func treatedLeg(r *therapy.Recording) []*pb.JobSetting {
	prescription, _ := r.Prescription()
	var sides []string
	for _, c := range prescription.Channels {
		if !c.Disabled && !slices.Contains(sides, c.Side.String()) {
			sides = append(sides, c.Side.String())
		}
	}
	if len(sides) != 1 || sides[0] == "" {
		return nil
	}
	return []*pb.JobSetting{{Name: "side", Value: sides[0]}}
}
