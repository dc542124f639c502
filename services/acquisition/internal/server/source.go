package server

import (
	"errors"
	"fmt"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/walker"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/acquisition/internal/source"
)

func toSource(m *pb.Source) (source.Source, error) {
	switch kind := m.GetKind().(type) {
	case *pb.Source_Simulated:
		return source.Simulated(toWalker(kind.Simulated))
	case *pb.Source_Recorded:
		frames := make([]gait.Frame, len(kind.Recorded.GetFrames()))
		for i, f := range kind.Recorded.GetFrames() {
			var ok bool
			if frames[i], ok = wire.ToFrame(f); !ok {
				return source.Source{}, fmt.Errorf("frame %d has an unknown side; use left, right or none", i+1)
			}
		}
		return source.Recorded(frames)
	default:
		return source.Source{}, errors.New("the request names no source; set one of its kinds, such as simulated")
	}
}

func toWalker(m *pb.SimulatedWalker) walker.Settings {
	s := walker.Hemiparetic()
	if m == nil {
		return s
	}
	if m.DurationS != nil {
		s.Duration = gait.Duration(m.GetDurationS(), time.Second)
	}
	if m.GetAffected() != pb.Side_SIDE_UNSPECIFIED {
		s.Affected = wire.ToSide(m.GetAffected())
	}
	override(&s.RateHz, m.RateHz)
	override(&s.CadenceSPM, m.CadenceSpm)
	override(&s.Asymmetry, m.Asymmetry)
	override(&s.DropFoot, m.DropFoot)
	override(&s.Noise, m.Noise)
	override(&s.DropoutsPerMinute, m.DropoutsPerMinute)
	override(&s.Seed, m.Seed)
	return s
}

func override[T float64 | uint64](setting, given *T) {
	if given != nil {
		*setting = *given
	}
}
