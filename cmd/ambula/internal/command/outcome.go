package command

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/format/prescription"
	"github.com/ambula-rehab/ambula/internal/format/walk"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/report/walkreport"
	"github.com/ambula-rehab/ambula/internal/stats"
	"github.com/ambula-rehab/ambula/internal/therapy"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const reportFile = "report.html"

// outcome is a walk that has ended.
type outcome struct {
	loopInput
	session   bus.Session
	device    *pb.Device
	last      therapy.Status
	recording *therapy.Recording
	failure   error
}

// loopSummary is what --json prints.
type loopSummary struct {
	SessionID      string `json:"session_id"`
	Origin         string `json:"origin"`
	Device         string `json:"device"`
	FramesSent     int    `json:"frames_sent"`
	FramesRecorded int    `json:"frames_recorded"`
	FramesStale    uint64 `json:"frames_stale"`
	FramesLost     uint64 `json:"frames_lost"`
	// Strides and CadenceSPM are those of the leg with more strides.
	Strides    int          `json:"strides"`
	CadenceSPM float64      `json:"cadence_spm,omitempty"`
	Pulses     int          `json:"pulses"`
	LatencyMS  *percentiles `json:"latency_ms,omitempty"`
	Report     string       `json:"report"`
	Warnings   []string     `json:"warnings"`
	Failure    string       `json:"failure,omitempty"`
}

type percentiles struct {
	P50 float64 `json:"p50"`
	P99 float64 `json:"p99"`
}

func round(value float64, decimals int) float64 {
	return math.Round(value*math.Pow10(decimals)) / math.Pow10(decimals)
}

func (o outcome) summary(report string) loopSummary {
	r := o.recording
	s := loopSummary{
		SessionID: string(o.session), Origin: o.origin.String(), Device: o.device.GetModel(), Report: report,
		FramesSent: max(int(o.last.Acquisition.GetFramesSent()), len(r.Frames)), FramesRecorded: len(r.Frames),
		FramesStale: o.last.Walk.GetFramesStale(), FramesLost: o.last.Walk.GetFramesLost(),
		Pulses: len(r.Pulses), Warnings: append([]string{}, r.Warnings()...),
	}
	for _, side := range o.prescription.Sides() {
		if strides := gait.Strides(r.Events, side); len(strides) > s.Strides {
			s.Strides, s.CadenceSPM = len(strides), round(gait.Cadence(strides), 1)
		}
	}
	if len(r.Latencies) > 0 {
		millis := make([]float64, len(r.Latencies))
		for i, latency := range r.Latencies {
			millis[i] = latency.Seconds() * 1000
		}
		s.LatencyMS = &percentiles{P50: round(stats.Quantile(millis, 0.5), 3), P99: round(stats.Quantile(millis, 0.99), 3)}
	}
	if o.failure != nil {
		s.Failure = o.failure.Error()
	}
	return s
}

// deliver saves the walk's files and prints its summary.
func (f *loopFlags) deliver(cmd *cobra.Command, o outcome) error {
	s := o.summary(f.out.Path(reportFile))
	if err := f.save(o, s); err != nil {
		return err
	}
	cli.Warn(cmd.ErrOrStderr(), s.Warnings...)
	if f.asJSON {
		return cli.PrintJSON(cmd.OutOrStdout(), s)
	}
	rows := [][]string{{"source", fmt.Sprintf("%s (%s)", o.name, s.Origin)}, {"strides", strconv.Itoa(s.Strides)}}
	if o.origin == gait.Simulated {
		rows[0][1] = o.name
	}
	if s.Strides > 0 {
		rows = append(rows, []string{"cadence", fmt.Sprintf("%.0f steps/min", s.CadenceSPM)})
	}
	rows = append(rows,
		[]string{"frames", fmt.Sprintf("%d sent, %d recorded, %d too late to act on", s.FramesSent, s.FramesRecorded, s.FramesStale+s.FramesLost)},
		[]string{"pulses", fmt.Sprintf("%d to the %s", s.Pulses, deviceName(o.device))})
	if s.LatencyMS != nil {
		rows = append(rows, []string{"loop latency", fmt.Sprintf("%.2f ms median, %.2f ms at the 99th percentile", s.LatencyMS.P50, s.LatencyMS.P99)})
	}
	return cli.PrintTable(cmd.OutOrStdout(), append(rows, []string{"report", s.Report}))
}

// save writes the data before the figures, and goes on past a file that fails.
func (f *loopFlags) save(o outcome, s loopSummary) error {
	r := o.recording
	var errs []error
	write := func(name string, content func(io.Writer) error) { errs = append(errs, f.out.Write(name, content)) }
	if o.origin != gait.Recorded {
		write("walk.csv", func(w io.Writer) error { return walk.WriteFrames(w, r.Frames) })
	}
	write("events.csv", func(w io.Writer) error { return walk.WriteEvents(w, r.Events) })
	write("stimulation.csv", func(w io.Writer) error { return walk.WriteStimulation(w, r.Pulses) })
	// The example's currents were measured on nobody, so they are never handed on as a prescription.
	if f.prescription.file != "" && o.last.Walk != nil {
		next := o.prescription
		next.Detection = wire.ToPrescription(&pb.Prescription{Detection: o.last.Walk.GetDetection()}).Detection
		write("learned-prescription.yaml", func(w io.Writer) error { return prescription.Write(w, next) })
	}

	page := r.Report(o.prescription)
	page.Source, page.Device, page.Emulated, page.FramesSent = o.name, deviceName(o.device), o.device.GetEmulated(), s.FramesSent
	if s.Failure != "" {
		page.Notices = append([]string{s.Failure}, page.Notices...)
	}
	write(reportFile, func(w io.Writer) error { return walkreport.Write(w, page) })
	write("walk.svg", walkreport.Overview(page).WriteSVG)
	return errors.Join(errs...)
}
