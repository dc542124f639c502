package gait

import (
	"strings"
	"testing"
)

func TestPhases(t *testing.T) {
	for _, tt := range []struct {
		name                  string
		previous, phase, next Phase
	}{
		{"idle", Idle, Idle, PushOff},
		{"heel_contact", TerminalSwing, HeelContact, MidStance},
		{"mid_stance", HeelContact, MidStance, PushOff},
		{"push_off", MidStance, PushOff, InitialSwing},
		{"initial_swing", PushOff, InitialSwing, TerminalSwing},
		{"terminal_swing", InitialSwing, TerminalSwing, HeelContact},
	} {
		if p := tt.phase; p.String() != tt.name || p.Previous() != tt.previous || p.Next() != tt.next {
			t.Errorf("%v lies between %v and %v, want %+v", p, p.Previous(), p.Next(), tt)
		}
		if got, err := ParsePhase(tt.name); got != tt.phase || err != nil {
			t.Errorf("ParsePhase(%q) = %v, %v", tt.name, got, err)
		}
	}
}

func TestUnknownPhases(t *testing.T) {
	if _, err := ParsePhase("toe_off"); err == nil || !strings.Contains(err.Error(), "initial_swing") {
		t.Errorf("got %v, want an error that lists the events", err)
	}
	if got := Phase(200).String(); got != "phase(200)" {
		t.Errorf("got %q", got)
	}
}
