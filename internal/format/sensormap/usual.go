package sensormap

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// A usual name is a sensor's word, with or without a side's and an idle one, in any order.
var (
	sensorWords = [sensorCount][]string{
		heel:       {"heel", "rearfoot", "hindfoot"},
		metatarsal: {"metatarsal", "metatarsals", "meta", "met", "forefoot"},
		toe:        {"toe", "toes", "big_toe", "hallux"},
		gyro:       {"gyro", "gyroscope", "gyr", "angular_velocity", "angular_rate"},
	}
	sideWords = map[string]gait.Side{"left": gait.Left, "l": gait.Left, "right": gait.Right, "r": gait.Right}
	idleWords = []string{"pressure", "force", "fsr", "sagittal"}
)

func usualRole(key string) (side gait.Side, s sensor, ok bool) {
	var words []string
	for word := range strings.SplitSeq(key, "_") {
		if named, isSide := sideWords[word]; isSide && side == gait.Unstated {
			side = named
		} else if !slices.Contains(idleWords, word) {
			words = append(words, word)
		}
	}
	at := slices.IndexFunc(sensorWords[:], func(names []string) bool { return slices.Contains(names, strings.Join(words, "_")) })
	return side, sensor(at), at >= 0
}

func usualInput(index int) *input { return &input{channels: []reference{{number: index + 1}}, gain: 1} }

func (b *binder) usualFeet() (feet [gait.SideCount]*[sensorCount]*input, err error) {
	channels := b.recording.Channels
	for i, c := range channels {
		side, s, ok := usualRole(c.Key())
		if !ok {
			continue
		}
		if feet[side] == nil {
			feet[side] = new([sensorCount]*input)
		}
		if other := feet[side][s]; other != nil {
			return feet, b.fail(0, "channels %s and %s could each be the %s; choose one, or list both,", channels[other.channels[0].number-1], c, sensorNames[s])
		}
		feet[side][s] = usualInput(i)
	}
	switch isSided := feet[gait.Left] != nil || feet[gait.Right] != nil; {
	case isSided && feet[gait.Unstated] != nil:
		return feet, b.fail(0, "only some of the channels %s name their foot; list each foot's", signal.List(channels))
	case !isSided && feet[gait.Unstated] == nil:
		return feet, b.fail(0, "no heel, metatarsal, toe or gyroscope is among the channels %s; say which is which", signal.List(channels))
	}
	return feet, nil
}

func (b *binder) usualTime() *input {
	for _, key := range table.TimeKeys {
		for i, c := range b.recording.Channels {
			if _, isTaken := b.roles[i]; c.Key() == key && !isTaken {
				return usualInput(i)
			}
		}
	}
	return nil
}

func (b *binder) unusedSensors() []string {
	var unused []*signal.Channel
	for i, c := range b.recording.Channels {
		_, isUsed := b.roles[i]
		if !isUsed && slices.ContainsFunc([]string{"heel", "metatars", "toe", "gyr"}, func(part string) bool { return strings.Contains(c.Key(), part) }) {
			unused = append(unused, c)
		}
	}
	if unused == nil {
		return nil
	}
	return []string{fmt.Sprintf("these channels are not used: %s; to use them, list them in a map file (--map)", signal.List(unused))}
}
