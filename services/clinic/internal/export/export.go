// Package export writes a therapy session as the files that people take away.
package export

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/edf"
	"github.com/ambula-rehab/ambula/internal/format/tablesignal"
	"github.com/ambula-rehab/ambula/internal/format/walk"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/report/walkreport"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/therapy"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// Walk is a session with its recording. Patient holds only what the reader may know.
type Walk struct {
	Patient   *pb.Patient
	Session   *pb.Session
	Recording *therapy.Recording
	// Side is the leg that the session's summary is of.
	Side gait.Side
}

// Format is a kind of file.
type Format struct {
	Suffix string
	Write  func(io.Writer, Walk) error
	// WriteProtocol takes a sensory protocol's signals and markers. It is nil for a kind that only a walk has.
	WriteProtocol func(io.Writer, *signal.Recording) error
}

// Formats has every kind.
var Formats = map[pb.ExportFormat]Format{
	pb.ExportFormat_EXPORT_FORMAT_HTML: {".html", writeReport, nil},
	pb.ExportFormat_EXPORT_FORMAT_PDF:  {".pdf", writePDF, nil},
	pb.ExportFormat_EXPORT_FORMAT_FHIR: {".fhir.json", writeFHIR, nil},
	pb.ExportFormat_EXPORT_FORMAT_CSV:  {".csv", signals(tablesignal.Write), tablesignal.WriteMarked},
	pb.ExportFormat_EXPORT_FORMAT_EDF:  {".edf", signals(writeEDF), writeEDF},
	pb.ExportFormat_EXPORT_FORMAT_EVENTS_CSV: {
		"-events.csv", func(w io.Writer, x Walk) error { return walk.WriteEvents(w, x.Recording.Events) },
		func(w io.Writer, r *signal.Recording) error { return tablesignal.WriteEvents(w, r.Events) },
	},
}

func writeEDF(w io.Writer, r *signal.Recording) error {
	_, err := edf.Write(w, r) // its warnings are of what EDF+ always does: 16 bits, evenly spaced
	return err
}

// Stem is a file's name without its suffix. It holds no patient's name.
func (x Walk) Stem() string {
	stem := fmt.Sprintf("%s-%s-%.6s", x.Patient.GetPseudonym(), x.Session.GetStartTime().AsTime().Format("20060102-1504"), x.Session.GetSessionId())
	if x.Session.GetSimulated() {
		stem += "-simulated"
	}
	return stem
}

func signals(write func(io.Writer, *signal.Recording) error) func(io.Writer, Walk) error {
	return func(w io.Writer, x Walk) error {
		r, err := walk.ToRecording(x.Recording.Frames, x.Recording.Events, x.Recording.Pulses)
		if err != nil {
			return err
		}
		r.Start = x.Session.GetStartTime().AsTime()
		return write(w, r)
	}
}

func writeReport(w io.Writer, x Walk) error {
	p := wire.ToPrescription(x.Session.GetPrescription())
	page := x.Recording.Report(p)
	page.Source = fmt.Sprintf("%s, %s", cmp.Or(x.Patient.GetName(), x.Patient.GetPseudonym()), x.when())
	page.Device, page.Emulated = x.device(), x.Session.GetEmulated()
	if x.Session.GetInterrupted() {
		page.Notices = slices.Insert(page.Notices, 0, x.Session.GetEndReason())
	}
	return walkreport.Write(w, page)
}

func (x Walk) when() string {
	return x.Session.GetStartTime().AsTime().Format("2 January 2006, 15:04 UTC")
}

func (x Walk) device() string {
	if x.Session.GetEmulated() {
		return "emulated stimulator"
	}
	return cmp.Or(x.Session.GetEquipment().GetDeviceId(), "none")
}

func (x Walk) modes() string {
	var words []string
	for _, mode := range x.Session.GetModes() {
		words = append(words, inWords(strings.TrimPrefix(mode.String(), "MODE_")))
	}
	return strings.Join(words, ", then ")
}

func inWords(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", " ")) }

// measure is one number of the summary. Its code is the metric's name in `ambula score gait`.
type measure struct {
	code, label, unit, ucum string
	value                   *float64
}

func (x Walk) measures() []measure {
	s := cmp.Or(x.Session.GetSummary(), &pb.WalkSummary{})
	return slices.DeleteFunc([]measure{
		{"strides", "Strides", "", "{strides}", new(float64(s.GetStrides()))},
		{"cadence_spm", "Cadence", "steps/min", "{steps}/min", s.CadenceSpm},
		{"stride_time_s", "Stride time", "s", "s", s.StrideTimeS},
		{"stride_time_cv_percent", "Stride time variability", "%", "%", s.StrideTimeCvPercent},
		{"swing_ratio", "Swing symmetry", "", "1", s.SwingRatio},
	}, func(m measure) bool { return m.value == nil })
}
