package server

import (
	"math"

	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// decoder reads each frame into the same memory, so that the garbage collector runs less often.
type decoder struct {
	live   pb.LiveFrame
	frame  pb.Frame
	values [4]float64
}

// decode's message holds until the next call.
func (d *decoder) decode(data []byte) (_ *pb.LiveFrame, _ gait.Frame, ok bool) {
	unmeasured := math.NaN()
	d.values = [...]float64{unmeasured, unmeasured, unmeasured, unmeasured}
	d.frame = pb.Frame{Heel: &d.values[0], Metatarsal: &d.values[1], Toe: &d.values[2], GyroDps: &d.values[3]}
	d.live = pb.LiveFrame{Frame: &d.frame}
	err := proto.UnmarshalOptions{Merge: true}.Unmarshal(data, &d.live)
	frame, ok := wire.ToFrame(&d.frame)
	return &d.live, frame, ok && err == nil && d.live.GetSequence() > 0
}
