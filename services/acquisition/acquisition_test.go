package acquisition_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/acquisition"
)

func recorded(frames ...*pb.Frame) *pb.Source {
	return &pb.Source{Kind: &pb.Source_Recorded{Recorded: &pb.RecordedWalk{Frames: frames}}}
}

func TestARecordingIsPlayedAtItsPaceAndStoredWithItsGap(t *testing.T) {
	t.Parallel()
	s := serve(t, acquisition.Config{})
	frames := []*pb.Frame{{TimeNs: 5e9, Heel: new(1.0)}, {TimeNs: 5.01e9, Side: right, GyroDps: new(-2.0)}, {TimeNs: 5.2e9, Toe: new(3.0)}}
	next := s.start("a", recorded(frames...))
	var offset int64
	for i, want := range frames {
		got := next()
		if i == 0 {
			offset = got.GetArrivedNs() - want.GetTimeNs()
		}
		if !proto.Equal(got.GetFrame(), want) || got.GetSequence() != uint64(i+1) || got.GetOrigin() != pb.Origin_ORIGIN_RECORDED || got.GetArrivedNs()-want.GetTimeNs() != offset {
			t.Errorf("frame %d is %v", i, got)
		}
	}
	stored := s.stop("a").frames
	if !proto.Equal(recorded(stored...), recorded(frames...)) {
		t.Errorf("stored %v", stored)
	}
	wantError(t, s.tryStart("a", recorded(frames...)), codes.AlreadyExists, "use a new id")
}

func TestBadRequestsAreRefused(t *testing.T) {
	t.Parallel()
	s := serve(t, acquisition.Config{})
	endless := live("simulated")
	endless.GetLive().DurationS = math.NaN()
	for text, source := range map[string]*pb.Source{
		"names no source": nil,
		"no frames":       recorded(),
		"unknown side":    recorded(&pb.Frame{Side: 9}),
		"names 0 sensors": live(""),
		"name 1 to 16":    live(strings.Repeat("a ", 17)),
		"name it once":    live("simulated simulated"),
		"a leg is":        live("simulated", 9),
		"up to a week":    endless,
	} {
		wantError(t, s.tryStart("a", source), codes.InvalidArgument, text)
	}
	wantError(t, s.tryStart("a.>", live("simulated")), codes.InvalidArgument, "not a session id")
	wantError(t, s.tryStart("a", live("serial:no-such-port")), codes.NotFound, "use one of simulated")
	_, err := s.StopAcquisition(t.Context(), &pb.StopAcquisitionRequest{SessionId: "a"})
	wantError(t, err, codes.NotFound, "never started")
	_, err = must(s.ReadRecording(t.Context(), &pb.ReadRecordingRequest{SessionId: "a"})).Recv()
	wantError(t, err, codes.NotFound, "nothing is recorded")
}

func TestASensorServesOneSessionAtATime(t *testing.T) {
	t.Parallel()
	s := serve(t, acquisition.Config{Sensors: []string{"room=simulated:right"}, Signals: []string{"emg=grpc"}})
	list := func(withSimulated bool) (text string) {
		for _, m := range must(s.ListSensors(t.Context(), &pb.ListSensorsRequest{IncludeSimulated: withSimulated})).GetSensors() {
			text += fmt.Sprintf("%s %s role %d %q; ", m.GetSensorId(), m.GetKind(), m.GetRole(), m.GetSessionId())
		}
		return text
	}
	if got := s.start("a", live("room", left, right))(); got.GetOrigin() != pb.Origin_ORIGIN_SIMULATED {
		t.Errorf("got %v", got)
	}
	if got := list(true); got != `room simulated role 1 "a"; simulated simulated role 1 ""; emg grpc role 2 ""; ` {
		t.Error(got)
	}
	wantError(t, s.tryStart("b", live("room")), codes.FailedPrecondition, "session a is using it")
	s.watchUntil("room", (*pb.WatchSensorResponse).GetReady)
	s.stop("a")
	if got := list(false); got != `room simulated role 1 ""; emg grpc role 2 ""; ` {
		t.Error(got)
	}
	wantError(t, s.tryStart("b", live("room simulated")), codes.FailedPrecondition, "on the same foot")
	for session, id := range map[string]string{"b": "room", "c": "simulated", "d": "simulated"} {
		s.start(session, live(id))()
	}
}

func TestALiveSourceEndsAfterItsDuration(t *testing.T) {
	t.Parallel()
	s, source := serve(t, acquisition.Config{}), live("simulated")
	source.GetLive().DurationS = 0.3
	s.start("a", source)
	eventually(t, "it ends", func() bool { return s.state("a").GetEnded() })
	if r := s.stop("a"); r.last.GetFailure() != "" {
		t.Errorf("got %v", r.last)
	}
}

func TestBadSettingsNameTheirCure(t *testing.T) {
	type config = acquisition.Config
	good := mapFile(t, "foot: {heel: 1}")
	for want, c := range map[string]config{
		"use lsl:NAME":         {Sensors: []string{"/dev/ttyACM0"}},
		"write lsl:NAME":       {Signals: []string{"lsl"}},
		"serial:PORT@BAUD":     {Sensors: []string{"serial:COM3@fast"}},
		"write opengo:PORT":    {Sensors: []string{"opengo:99999"}},
		"takes no address":     {Sensors: []string{"grpc:7400"}},
		"simulated:left":       {Sensors: []string{"simulated:up"}},
		"an id has":            {Sensors: []string{"../a=grpc"}},
		"as in left=lsl:b":     {Sensors: []string{"lsl:a", "lsl:b"}},
		"are both the serial":  {Sensors: []string{"left=serial:COM3", "right=serial:COM3"}},
		"is for no sensor":     {Sensors: []string{"grpc"}, Maps: []string{"other=" + good}},
		"second map":           {Sensors: []string{"grpc"}, Maps: []string{good, good}},
		"check the path":       {Sensors: []string{"grpc"}, Maps: []string{good + "x"}},
		`map.yaml:1: "heal"`:   {Sensors: []string{"grpc"}, Maps: []string{mapFile(t, "foot: {heal: 1}")}},
		"machine, link or":     {LSLScope: "world"},
		"IPv4 address":         {LSLPeers: []string{"lab2"}},
		"give the discovery p": {LSLPorts: "16571"},
	} {
		if err := c.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ids, err := config{Sensors: []string{"lsl:type=Insole", "left=serial:COM3@9600"}, Signals: []string{"opengo"}}.IDs()
	if got := strings.Join(ids, " "); err != nil || got != "lsl left opengo" {
		t.Errorf("got %s, %v", got, err)
	}
	if !must(config{}.Network()).IsLocal() {
		t.Error("by default, LSL leaves this machine")
	}
}
