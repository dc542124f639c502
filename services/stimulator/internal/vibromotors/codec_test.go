package vibromotors

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/codectest"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/emulator"
)

func TestTheCheckIsThePublishedOne(t *testing.T) {
	if got := crc([]byte("123456789")); got != 0xF4 {
		t.Errorf("got %#x", got)
	}
}

func TestTheDocsShowTheBytesOnTheLine(t *testing.T) {
	page, err := os.ReadFile("../../../../docs/protocols.md")
	if err != nil {
		t.Fatal(err)
	}
	host, board := Driver.NewProtocol(nil), Emulated.Boot(emulator.NewBench(emulator.Fault{}, func(emulator.Event) {}))
	fire := func() []byte { return host.Fire([]stim.Pulse{{Channel: 3, Current: 35}}, 10*time.Millisecond) }
	for _, request := range []func() []byte{host.Greet, host.Start, fire, host.Stop} {
		sent := request()
		answer := board(sent)
		if _, err := host.Receive(answer); err != nil || host.IsOwed() {
			t.Errorf("% X is not taken as the answer to % X: %v", answer, sent, err)
		}
		if row := fmt.Sprintf("`% X` | `% X`", sent, answer); !strings.Contains(string(page), row) {
			t.Errorf("the docs lack %s", row)
		}
	}
}

func FuzzCodec(f *testing.F) { codectest.Fuzz(f, parse, packet.frame, Driver, Emulated) }
