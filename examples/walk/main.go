// Walk is a client of ambula's API that imports nothing of it but proto/. It
// records a walk of a patient without stimulation, prints the gait events as
// they come, and then the walk's score.
//
//	ambula serve --demo
//	AMBULA_TOKEN=… go run ./examples/walk -patient "simulated patient b"
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"

	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

type settings struct {
	server, token, patient, sensor string
	strides                        uint64
}

func main() {
	s := settings{token: os.Getenv("AMBULA_TOKEN")}
	flag.StringVar(&s.server, "server", "127.0.0.1:7400", "the gRPC address")
	flag.StringVar(&s.patient, "patient", "simulated patient b", "words that find one patient")
	flag.StringVar(&s.sensor, "sensor", "simulated", "the insole's id")
	flag.Uint64Var(&s.strides, "strides", 10, "how many strides to record")
	flag.Parse()
	if err := run(context.Background(), s, os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, s settings, out io.Writer) error {
	conn, err := grpc.NewClient(s.server, grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		return err
	}
	defer conn.Close()
	ctx = metadata.AppendToOutgoingContext(ctx, "authorization", "Bearer "+s.token)
	clinic := pb.NewClinicServiceClient(conn)

	found, err := clinic.ListPatients(ctx, &pb.ListPatientsRequest{Query: s.patient})
	if err != nil {
		return err
	} else if len(found.GetPatients()) == 0 {
		return fmt.Errorf("no patient matches %q", s.patient)
	}
	started, err := clinic.StartSession(ctx, &pb.StartSessionRequest{
		PatientId: found.GetPatients()[0].GetPatientId(), Kind: pb.SessionKind_SESSION_KIND_WALK,
		Mode: pb.Mode_MODE_NO_STIMULATION, Equipment: &pb.Equipment{SensorIds: []string{s.sensor}},
	})
	if err != nil {
		return err
	}
	id := started.GetSession().GetSessionId()
	err = watch(ctx, clinic, id, s.strides, out)
	if _, endErr := clinic.EndSession(ctx, &pb.EndSessionRequest{SessionId: id}); err != nil || endErr != nil {
		return errors.Join(err, endErr)
	}
	return printScore(ctx, pb.NewAnalysisServiceClient(conn), id, out)
}

func watch(ctx context.Context, clinic pb.ClinicServiceClient, id string, strides uint64, out io.Writer) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stream, err := clinic.WatchSession(ctx, &pb.WatchSessionRequest{SessionId: id})
	for err == nil {
		var now *pb.WatchSessionResponse
		if now, err = stream.Recv(); err != nil {
			break
		}
		for _, event := range now.GetEvents() {
			fmt.Fprintf(out, "%6.2f s  %v\n", time.Duration(event.GetTimeNs()).Seconds(), event.GetPhase())
		}
		if legs := now.GetWalk().GetLegs(); len(legs) > 0 && legs[0].GetStrides() >= strides {
			return nil
		} else if now.GetSession().GetEndTime() != nil {
			return errors.New(now.GetSession().GetEndReason())
		}
		_, err = clinic.SuperviseSession(ctx, &pb.SuperviseSessionRequest{SessionId: id})
	}
	return err
}

// printScore waits for the gait report that every walk gets without anyone asking.
func printScore(ctx context.Context, analyses pb.AnalysisServiceClient, sessionID string, out io.Writer) error {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
	defer cancel()
	for ; ; time.Sleep(200 * time.Millisecond) {
		list, err := analyses.ListJobs(ctx, &pb.ListJobsRequest{SessionId: sessionID})
		if err != nil {
			return err
		}
		for _, job := range list.GetJobs() {
			if job.GetFailure() != "" {
				return errors.New(job.GetFailure())
			} else if job.GetState() != pb.JobState_JOB_STATE_SUCCEEDED {
				continue
			}
			for _, m := range job.GetResult().GetMetrics() {
				if m.GetHeadline() {
					fmt.Fprintf(out, "%s: %.3g %s\n", m.GetLabel(), m.GetValue(), m.GetUnit())
				}
			}
			return nil
		}
	}
}
