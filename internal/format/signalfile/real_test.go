package signalfile_test

import (
	"cmp"
	"encoding/json"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/edf"
	"github.com/ambula-rehab/ambula/internal/format/filetest"
	"github.com/ambula-rehab/ambula/internal/format/tablesignal"
	"github.com/ambula-rehab/ambula/internal/realdata"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// reference is what edfio, wfdb-python, py-c3d, pyxdf or MNE read in a file.
type reference struct {
	Probes       []probe `json:"probes"`
	AnalogProbes []probe `json:"analog_probes"`
	PointProbes  []struct {
		Index   int       `json:"index"`
		Mean    []float64 `json:"mean_xyz_valid"`
		Invalid int       `json:"n_invalid"`
	} `json:"point_probes"`
	AnalogNames []string `json:"analog_names"`
	ProbeUnit   string   `json:"probe_unit"`

	AnnotationCount  *int    `json:"annotation_count"`
	HeaderEvents     int     `json:"header_event_count"`
	ParameterEvents  int     `json:"parameter_event_count"`
	FirstRecordS     float64 `json:"first_record_onset_s"`
	FirstAnnotations []struct {
		OnsetS float64 `json:"onset_s"`
		Text   string  `json:"text"`
	} `json:"first_annotations"`

	Streams []struct {
		Format  string    `json:"format"`
		Samples int       `json:"sample_count"`
		LastS   []float64 `json:"synced_timestamp_last"`
		Probes  []probe   `json:"probes"`
	} `json:"streams"`
}

type probe struct {
	Index   int        `json:"index"`
	First   []*float64 `json:"first5"`
	Mean    float64    `json:"mean"`
	Invalid int        `json:"n_invalid"`
}

func references[T any](t *testing.T, folder string) map[string]T {
	t.Helper()
	content, err := os.ReadFile(realdata.Path(t, "formats", folder, "expected.json"))
	var all map[string]T
	if err = cmp.Or(err, json.Unmarshal(content, &all)); err != nil || len(all) == 0 {
		t.Fatal("no references:", err)
	}
	return all
}

func isNear(got, want, size float64) bool { return math.Abs(got-want) <= 1e-6*size }

func checkProbe(t *testing.T, c *signal.Channel, p probe) {
	t.Helper()
	s := c.Summary()
	size := max(s.Max, -s.Min)
	if !isNear(s.Mean, p.Mean, size) || s.Missing != p.Invalid {
		t.Errorf("%s: mean %g with %d missing, want %g with %d", c, s.Mean, s.Missing, p.Mean, p.Invalid)
	}
	for i, want := range p.First {
		if want != nil && !isNear(c.At(i), *want, size) {
			t.Errorf("%s: sample %d is %g, want %g", c, i, c.At(i), *want)
		}
	}
}

func TestRealFilesAgainstOtherReaders(t *testing.T) {
	for _, folder := range []string{"edf", "c3d", "brainvision", "snirf_nirx"} {
		for name, want := range references[reference](t, folder) {
			if strings.HasSuffix(name, ".snirf") {
				continue
			}
			t.Run(name, func(t *testing.T) {
				checkFile(t, name, filetest.Read(t, realdata.Path(t, "formats", folder, name)), want)
			})
		}
	}
}

func checkFile(t *testing.T, name string, rec *signal.Recording, want reference) {
	for _, p := range append(want.Probes, want.AnalogProbes...) {
		c := rec.Channels[p.Index]
		if want.ProbeUnit != "" {
			c, _ = c.In(signal.Microvolts, "eeg")
		}
		checkProbe(t, c, p)
	}
	for _, p := range want.PointProbes {
		for axis, mean := range p.Mean {
			checkProbe(t, rec.Channels[len(want.AnalogNames)+3*p.Index+axis], probe{Mean: mean, Invalid: p.Invalid})
		}
	}
	if name == "chtypes_edf.edf" { // the other readers take its onsets for texts
		return
	}
	if events := *cmp.Or(want.AnnotationCount, new(want.HeaderEvents+want.ParameterEvents)); len(rec.Events) != events && name != "test_bdf_stim_channel.bdf" {
		t.Errorf("%d events, want %d", len(rec.Events), events)
	}
	for _, a := range want.FirstAnnotations {
		if !slices.ContainsFunc(rec.Events, func(e signal.Event) bool { return e.Label == a.Text && isNear(e.TimeS, a.OnsetS+want.FirstRecordS, 1) }) {
			t.Errorf("no event like %v", a)
		}
	}
}

func TestRealWFDB(t *testing.T) {
	type record struct {
		Probes      []probe `json:"probes"`
		Annotations map[string]struct {
			Count  int     `json:"count"`
			RateHz float64 `json:"fs"`
			Last   float64 `json:"last_sample"`
		} `json:"annotations"`
	}
	for name, want := range references[record](t, "wfdb") {
		if want.Probes != nil {
			rec := filetest.Read(t, realdata.Path(t, "formats", "wfdb", name+".hea"))
			for _, p := range want.Probes {
				checkProbe(t, rec.Channels[p.Index], p)
			}
			if rec.Warnings != nil {
				t.Error(rec.Warnings)
			}
		}
		for annotator, a := range want.Annotations {
			events := filetest.Read(t, realdata.Path(t, "formats", "wfdb", name+"."+annotator)).Events
			if len(events) != a.Count || !isNear(events[a.Count-1].TimeS, a.Last/a.RateHz, 1) {
				t.Errorf("%s.%s: %d events up to %v, want %v", name, annotator, len(events), events[len(events)-1], a)
			}
		}
	}
}

func TestRealXDF(t *testing.T) {
	for name, want := range references[reference](t, "xdf") {
		rec := filetest.Read(t, realdata.Path(t, "formats", "xdf", name))
		for _, s := range want.Streams {
			if s.Samples == 0 {
				continue
			}
			lastS := rec.Events[len(rec.Events)-1].TimeS
			if s.Format != "string" {
				lastS = rec.Channels[0].Time(s.Samples - 1)
				for _, p := range s.Probes {
					checkProbe(t, rec.Channels[p.Index], p)
				}
			}
			if math.Abs(lastS-s.LastS[0]) > 0.01 {
				t.Errorf("%s: a stream of %s ends at %g s, want %g s", name, s.Format, lastS, s.LastS[0])
			}
		}
	}
}

func TestRealFilesGzippedAndExported(t *testing.T) {
	for _, name := range []string{"edf/test_uneven_samp.edf", "edf/edfPlusD.edf", "c3d/Eb015vi.c3d", "xdf/minimal.xdf"} {
		path := realdata.Path(t, "formats", name)
		rec := filetest.Read(t, path)
		content, readErr := os.ReadFile(path)
		var asCSV, asEDF strings.Builder
		_, err := edf.Write(&asEDF, rec)
		if err = cmp.Or(readErr, err, tablesignal.Write(&asCSV, rec)); err != nil {
			t.Fatal(err)
		}
		files := filetest.Files{"gz": filetest.Gzip(string(content)), "csv": asCSV.String(), "edf": asEDF.String()}
		for kind, share := range map[string]float64{"gz": 0, "csv": 1e-9, "edf": 1e-4} {
			back := files.Read(t, kind)
			if len(back.Channels) != len(rec.Channels) || kind != "csv" && len(back.Events) != len(rec.Events) {
				t.Fatalf("%s as %s: %d channels and %d events", name, kind, len(back.Channels), len(back.Events))
			}
			for i, c := range rec.Channels {
				if got, want := back.Channels[i].Summary(), c.Summary(); math.Abs(got.Mean-want.Mean) > share*max(want.Max, -want.Min) ||
					back.Channels[i].Len()-got.Missing != c.Len()-want.Missing {
					t.Errorf("%s as %s, channel %s: %v, want %v", name, kind, c, got, want)
				}
			}
		}
	}
}
