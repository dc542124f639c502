package source

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/services/acquisition/internal/sensor"
)

const askEvery = 20 * time.Millisecond

// Live is a choice of sensors for one session.
type Live struct {
	Session bus.Session
	Sensors []*sensor.Sensor
	// Legs must each have an insole. If there is one, an insole that names no foot is on it.
	Legs []gait.Side
	// Duration is 0 for a source that goes on until it is stopped.
	Duration time.Duration
}

// Open claims the sensors, and waits until they are ready or ctx ends. The caller must close the source.
func (l Live) Open(ctx context.Context) (src Source, err error) {
	var releases []func()
	release := func() {
		for _, letGo := range releases {
			letGo()
		}
	}
	defer func() {
		if err != nil {
			release()
		}
	}()
	for _, s := range l.Sensors {
		letGo, err := s.Claim(l.Session)
		if err != nil {
			return Source{}, about(s, err)
		}
		releases = append(releases, letGo)
	}
	for {
		m, canWait, err := l.survey()
		if err == nil {
			src = m.source()
			src.release = release
			return src, nil
		}
		if !canWait || ctx.Err() != nil {
			return Source{}, err
		}
		select {
		case <-time.After(askEvery):
		case <-ctx.Done():
		}
	}
}

func about(s *sensor.Sensor, err error) error {
	return fmt.Errorf("sensor %s (%v): %w", s.ID, s.Spec, err)
}

// survey returns a merger of the sensors if all are ready.
func (l Live) survey() (_ *merger, canWait bool, waitingFor error) {
	m := &merger{Live: l, zero: clock.Now()}
	for _, s := range l.Sensors {
		state := s.State()
		if state.IsMisconfigured {
			return nil, false, about(s, state.Problem)
		} else if state.Problem != nil {
			waitingFor = cmp.Or(waitingFor, about(s, state.Problem))
		}
		for _, f := range state.Frames {
			if _, err := m.legOf(s, f); err != nil {
				return nil, false, err
			}
		}
		m.described = append(m.described, Described{s, state.Description})
		for _, warning := range state.Warnings {
			m.warnings = append(m.warnings, "sensor "+s.ID+": "+warning)
		}
	}
	for _, leg := range l.Legs {
		if m.feet[leg] == nil {
			waitingFor = cmp.Or(waitingFor, fmt.Errorf("no sensor gives frames of the %v foot; switch its insole on, and check the map with `ambula sensors show`", leg))
		}
	}
	return m, true, waitingFor
}

func (m *merger) source() Source {
	src := Source{Origin: gait.Live, Run: m.run, attach: m.attach, Sensors: m.described, Zero: m.zero}
	var names []string
	for _, s := range m.described {
		if !slices.Contains(names, s.Description.Name) {
			names = append(names, s.Description.Name)
		}
		// One sensor that is not live keeps the whole session from a patient.
		if s.Description.Origin != gait.Live {
			src.Origin = s.Description.Origin
		}
	}
	src.Name = strings.Join(names, ", ")
	return src
}
