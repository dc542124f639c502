package record

import "testing"

func TestOnlyACrowdedRecorderSpoolsLessOften(t *testing.T) {
	for tracks := int64(1); tracks <= 5000; tracks++ {
		got := spoolInterval(tracks)
		if tracks <= 25 && got != spoolEvery || got < spoolEvery || got > spoolAtLatest || tracks >= 200 && got < spoolAtLatest/2 {
			t.Fatalf("%d tracks: %v", tracks, got)
		}
	}
}
