package walk

import (
	"errors"
	"fmt"
	"iter"
	"math"

	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/gait"
)

type sensor uint8

const (
	heel sensor = iota
	metatarsal
	toe
	gyro
	sensorCount
)

// sensorKeys lists the usual names of each sensor, best first. The first is its role.
var sensorKeys = [sensorCount][]string{
	heel:       {"heel", "heel_pressure", "heel_force", "heel_fsr", "pressure_heel", "fsr_heel", "rearfoot", "hindfoot"},
	metatarsal: {"metatarsal", "metatarsal_pressure", "metatarsal_force", "metatarsal_fsr", "pressure_metatarsal", "fsr_metatarsal", "metatarsals", "meta", "met", "forefoot"},
	toe:        {"toe", "toe_pressure", "toe_force", "toe_fsr", "pressure_toe", "fsr_toe", "toes", "big_toe", "hallux"},
	gyro:       {"gyro", "gyroscope", "gyr", "gyro_sagittal", "sagittal_gyro", "angular_velocity", "angular_rate"},
}

func (s sensor) String() string { return sensorKeys[s][0] }

// in returns the sensor's place in a frame.
func (s sensor) in(f *gait.Frame) *float64 {
	return [sensorCount]*float64{&f.Heel, &f.Metatarsal, &f.Toe, &f.GyroDPS}[s]
}

// readings yields what the sensor measured in every step-th frame.
func (s sensor) readings(frames []gait.Frame, step int) iter.Seq[*float64] {
	return func(yield func(*float64) bool) {
		for i := 0; i < len(frames); i += step {
			if value := s.in(&frames[i]); gait.Measured(*value) && !yield(value) {
				return
			}
		}
	}
}

const (
	// Gyroscopes end at 2000 °/s, which is 35 rad/s: a higher peak is not in rad/s.
	maxRadiansPerSecond = 35
	// No foot turns faster: a higher peak is in a sensor's raw counts.
	maxDPS = 4000
	// No step peaks lower, in °/s.
	minWalkingDPS = 15
)

// settleSensors brings the gyroscopes to °/s, and reports columns with no readings.
// Each row gave one frame for each of feet, in that order.
func settleSensors(frames []gait.Frame, feet []foot) (warnings []string, err error) {
	hasReadings := false
	for first, foot := range feet {
		for s, column := range foot.columns {
			if column == nil {
				continue
			}
			values := sensor(s).readings(frames[first:], len(feet))
			isEmpty := true
			for range values {
				isEmpty, hasReadings = false, true
				break
			}
			if isEmpty {
				warnings = append(warnings, fmt.Sprintf("column %s has no readings", column))
			} else if sensor(s) == gyro {
				flag := func(unit table.Unit) string { return columnFlag(foot.role(gyro), *column, unit) }
				doubts, err := toDPS(values, "column "+column.String(), column.Unit, flag)
				if err != nil {
					return nil, err
				}
				warnings = append(warnings, doubts...)
			}
		}
	}
	if !hasReadings {
		return nil, errors.New("every sensor column is empty; export the recording again")
	}
	return warnings, nil
}

// toDPS converts in place. flag words the --column that states a unit.
func toDPS(values iter.Seq[*float64], name string, unit table.Unit, flag func(table.Unit) string) (warnings []string, err error) {
	var peak float64
	for value := range values {
		peak = max(peak, math.Abs(*value))
	}
	inDegrees, inRadians := flag(table.DegreesPerSecond), flag(table.RadiansPerSecond)
	factor, isRotation := unit.Factor(table.DegreesPerSecond)
	switch {
	case unit == table.DegreesPerSecond:
		if peak > 1 && peak < minWalkingDPS {
			warnings = append(warnings, fmt.Sprintf("%s peaks at %.3g °/s, too little for walking; if it is in rad/s, add %s", name, peak, inRadians))
		}
	case isRotation:
		if peak*factor > maxDPS {
			return nil, fmt.Errorf("%s reaches %.4g %s, faster than a foot turns; if it is in °/s, add %s", name, peak, unit, inDegrees)
		}
		for value := range values {
			*value *= factor
		}
	case unit == "":
		if peak <= maxRadiansPerSecond || peak > maxDPS {
			return nil, fmt.Errorf("%s has no unit, and its peak of %.4g does not tell; state it with %s or %s", name, peak, inDegrees, inRadians)
		}
		warnings = append(warnings, fmt.Sprintf("%s has no unit and was read as °/s, since it reaches %.4g; confirm it with %s", name, peak, inDegrees))
	default:
		return nil, fmt.Errorf("%s is in %q, not in °/s or rad/s; convert it, or state its unit with %s", name, unit, inDegrees)
	}
	return warnings, nil
}
