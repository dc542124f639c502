package record

import (
	"context"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/signal"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const victimVariable = "AMBULA_TEST_RECORD_UNTIL_KILLED"

func TestMain(m *testing.M) {
	if url, dir, isVictim := strings.Cut(os.Getenv(victimVariable), " "); isVictim {
		track := must(must(Open(context.Background(), startHost(url, dir), service)).NewTrack(session))
		for n := range int64(60_000) {
			addFrames(track, n, n+1)
			time.Sleep(time.Millisecond)
		}
		return
	}
	m.Run()
}

func spools(dir string) []string {
	return must(filepath.Glob(filepath.Join(dir, "spool", service, "*"+spoolSuffix)))
}

func spooledFrames(dir string) (count int64) {
	for _, path := range spools(dir) {
		for _, chunk := range wholeChunks(must(os.ReadFile(path))) {
			count += int64(len(chunk.GetFrames()))
		}
	}
	return count
}

func TestNothingIsLostWhileTheBrokerIsAway(t *testing.T) {
	t.Parallel()
	b, dir := startBroker(t), t.TempDir()
	r, _ := open(t, b, dir)
	track := must(r.NewTrack(session))
	addFrames(track, 0, 1000)
	eventually(t, "the start is stored", func() bool { return readBack(t, r).frames == 1000 })

	b.Close()
	addFrames(track, 1000, 20_000)
	track.Close()
	soon, cancel := context.WithTimeout(t.Context(), 2*retryAfter)
	defer cancel()
	if err := track.Stored(soon); !errors.Is(err, ErrNotStored) {
		t.Fatalf("with no broker, Stored gives %v", err)
	}

	b.comeBack()
	eventually(t, "all is stored", func() bool { return track.Stored(t.Context()) == nil })
	if got := readBack(t, r); got.frames != 20_000 || !proto.Equal(got.end, &pb.TrackEnd{}) || spools(dir) != nil {
		t.Errorf("stored %+v, and left %v", got, spools(dir))
	}
}

func TestAKilledProcessLosesNothingSpooledAndStoresNothingTwice(t *testing.T) {
	t.Parallel()
	b, dir := startBroker(t), t.TempDir()
	// Message ids are forgotten at once, as they would be after a long stop.
	h := startHost(b.url, t.TempDir())
	defer h.Close()
	config := must(ensureStream(t.Context(), h.Store)).CachedInfo().Config
	config.Duplicates = 100 * time.Millisecond
	must(h.Store.UpdateStream(t.Context(), config))
	reader := must(Open(t.Context(), h, service))

	victim := exec.CommandContext(t.Context(), must(os.Executable()))
	victim.Env, victim.Stderr = append(os.Environ(), victimVariable+"="+b.url+" "+dir), os.Stderr
	if err := victim.Start(); err != nil {
		t.Fatal(err)
	}
	eventually(t, "a part is stored", func() bool { return readBack(t, reader).frames > 0 })
	b.Close()
	atLoss := spooledFrames(dir)
	eventually(t, "more is spooled", func() bool { return spooledFrames(dir) > atLoss })
	if err := victim.Process.Kill(); err != nil || victim.Wait() == nil {
		t.Fatalf("the process was not killed: %v", err)
	}
	spooled := spooledFrames(dir)

	b.comeBack()
	r, _ := open(t, b, dir)
	if has, err := r.Has(t.Context(), session); !has || err != nil {
		t.Errorf("Has gives %v, %v", has, err)
	}
	eventually(t, "the spool is empty", func() bool { return spools(dir) == nil })
	if got := readBack(t, r); got.frames != spooled || !got.end.GetInterrupted() {
		t.Errorf("%d frames were spooled, and stored is %+v", spooled, got)
	}
}

func TestAStopWithNoBrokerIsStoredAtTheNextStart(t *testing.T) {
	t.Parallel()
	b, dir := startBroker(t), t.TempDir()
	r, closeAll := open(t, b, dir)
	track := must(r.NewTrack(session))
	b.Close()
	addFrames(track, 0, 500)
	track.Close()
	eventually(t, "the loss is noticed", func() bool { return !r.store.Conn().IsConnected() })
	closeAll()

	b.comeBack()
	r, _ = open(t, b, dir)
	eventually(t, "the spool is empty", func() bool { return spools(dir) == nil })
	if got := readBack(t, r); got.frames != 500 || got.end == nil || got.end.GetInterrupted() {
		t.Errorf("stored %+v", got)
	}
}

func TestABrokerThatLostItsStoreGetsTheStreamAgain(t *testing.T) {
	t.Parallel()
	r, _ := open(t, startBroker(t), t.TempDir())
	if err := r.store.DeleteStream(t.Context(), streamName); err != nil {
		t.Fatal(err)
	}
	track := must(r.NewTrack(session))
	addFrames(track, 0, 10)
	track.Close()
	if err := track.Stored(t.Context()); err != nil || readBack(t, r).frames != 10 {
		t.Error(err)
	}
}

func TestAChunkThatCannotBeStoredHoldsUpNoOther(t *testing.T) {
	t.Parallel()
	r, _ := open(t, startBroker(t), t.TempDir())
	track := must(r.NewTrack(session))
	track.Notice(&pb.Notice{Text: "\xff"})
	track.Notice(&pb.Notice{Text: strings.Repeat("x", 2<<20)})
	addFrames(track, 0, 10)
	track.Close()
	if err := track.Stored(t.Context()); err != nil {
		t.Fatal(err)
	}
	if got := readBack(t, r); got.frames != 10 || len(got.notices) != 2 || !strings.Contains(got.notices[0].GetText(), "is lost") {
		t.Errorf("stored %+v", got)
	}
}

func TestALaterFormatIsRefused(t *testing.T) {
	t.Parallel()
	r, _ := open(t, startBroker(t), t.TempDir())
	must(r.store.Publish(t.Context(), session.Record(service, "a"), must(proto.Marshal(&pb.Chunk{FormatVersion: FormatVersion + 1})), jetstream.WithMsgID("a")))
	var last error
	for _, last = range r.Read(t.Context(), session) { //nolint:revive // only the last error is wanted
	}
	if last == nil || !strings.Contains(last.Error(), "upgrade ambula") {
		t.Errorf("got %v", last)
	}
}

func TestSamplesComeBackAsSignals(t *testing.T) {
	t.Parallel()
	r, _ := open(t, startBroker(t), t.TempDir())
	track := must(r.NewTrack(session))
	track.Add(EntryBytes, func(c *pb.Chunk) {
		c.Signals = []*pb.SignalInfo{
			{SensorId: "emg", Channels: []*pb.SignalChannel{{Label: "soleus", Unit: "microvolts"}, {}}},
			{SensorId: "cues", Channels: []*pb.SignalChannel{{}}},
		}
	})
	const count = 30_000 // several chunks
	for i := range count {
		if i < 100 || i >= 200 {
			track.Sample(Sample{SensorID: "emg", Time: time.Duration(i) * time.Millisecond, Values: []float64{float64(i), math.NaN()}})
		}
	}
	track.Sample(Sample{SensorID: "cues", Side: gait.Left, Time: time.Second, Texts: []string{"go"}})
	track.Close()
	if err := track.Stored(t.Context()); err != nil {
		t.Fatal(err)
	}
	var signals Signals
	for chunk, err := range r.Read(t.Context(), session) {
		if err := errors.Join(err, signals.Add(chunk)); err != nil {
			t.Fatal(err)
		}
	}
	if err := signals.Add(&pb.Chunk{SampleBlocks: []*pb.SampleBlock{{SensorId: "emg", TimesNs: []int64{1}, Values: []float64{1}}}}); err == nil {
		t.Error("a block that lacks a value was taken")
	}
	got := signals.Take()
	if len(got) != 2 || got[0].Side != gait.Left || !slices.Equal(got[0].Events, []signal.Event{{TimeS: 1, Label: "go"}}) {
		t.Fatalf("got %+v", got)
	}
	c, unnamed := got[1].Channels[0], got[1].Channels[1]
	if c.Unit != signal.Microvolts || c.Len() != count-100 || c.Gaps() != 1 || c.At(100) != 200 || c.Time(100) != 0.2 || unnamed.Name != "channel 2" || !math.IsNaN(unnamed.At(0)) {
		t.Errorf("got %s in %s, with %d samples and %d gaps", c, c.Unit, c.Len(), c.Gaps())
	}
}
