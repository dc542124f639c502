package server

import (
	"fmt"
	"math"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

func TestNothingOfOneFrameStaysForTheNext(t *testing.T) {
	var d decoder
	nan := math.NaN()
	for i, want := range []gait.Frame{
		{Time: 5, Side: gait.Right, Heel: 1, Metatarsal: 2, Toe: 3, GyroDPS: 4},
		{Heel: 0, Metatarsal: nan, Toe: nan, GyroDPS: nan},
	} {
		data, err := proto.Marshal(&pb.LiveFrame{Frame: wire.Frame(want), Sequence: 1, ArrivedNs: int64(1 - i)})
		if err != nil {
			t.Fatal(err)
		}
		if live, got, ok := d.decode(data); !ok || fmt.Sprint(got) != fmt.Sprint(want) || live.GetArrivedNs() != int64(1-i) {
			t.Errorf("got %v and %v, want %v", live, got, want)
		}
		if allocations := testing.AllocsPerRun(10, func() { d.decode(data) }); allocations > 0 {
			t.Errorf("%v allocations", allocations)
		}
	}
	for _, bad := range []string{"", "\xff"} {
		if _, _, ok := d.decode([]byte(bad)); ok {
			t.Errorf("%q was taken for a frame", bad)
		}
	}
}
