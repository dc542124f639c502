package activity

import (
	"slices"
	"testing"
)

func TestALabelTypedAnotherWayGoesOnWithItsSpan(t *testing.T) {
	got := joined([]span{{0, 1, "Caf\u00e9"}, {1, 2, "cafe\u0301"}, {2, 3, "walk"}, {4, 5, "walk"}})
	if want := []span{{0, 2, "Caf\u00e9"}, {2, 3, "walk"}, {4, 5, "walk"}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
