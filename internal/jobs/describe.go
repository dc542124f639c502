package jobs

import (
	"cmp"
	"path"
	"strings"

	"github.com/ambula-rehab/ambula/internal/analysis"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// A job's record holds this much of its result, and so stays well under NATS's 1 MB message.
const (
	briefMetrics = 500
	briefTexts   = 50
	labelBytes   = 256
	textBytes    = 2000
)

// Family returns a family as the API names it.
func Family(f analysis.Family) pb.AnalysisFamily {
	return pb.AnalysisFamily(pb.AnalysisFamily_value["ANALYSIS_FAMILY_"+strings.ToUpper(string(f))])
}

// ToFamily undoes Family.
func ToFamily(f pb.AnalysisFamily) analysis.Family {
	return analysis.Family(strings.ToLower(strings.TrimPrefix(f.String(), "ANALYSIS_FAMILY_")))
}

// Describe returns a descriptor as the API gives it.
func Describe(d *analysis.Descriptor) *pb.Analysis {
	a := &pb.Analysis{
		Family: Family(d.Family), Name: d.Name, Title: d.Title, Summary: d.Summary, Citations: d.Citations,
		Version: uint32(d.Version), BytesPerSample: uint32(d.BytesPerSample),
	}
	for _, in := range d.Inputs {
		kind := pb.AnalysisInputKind_value["ANALYSIS_INPUT_KIND_"+strings.ToUpper(string(in.Kind))]
		a.Inputs = append(a.Inputs, &pb.AnalysisInput{Name: in.Name, Help: in.Help, Kind: pb.AnalysisInputKind(kind), Optional: in.Optional, Many: in.Many})
	}
	for _, p := range d.New().Params() {
		kind := pb.AnalysisParameterKind_value["ANALYSIS_PARAMETER_KIND_"+strings.ToUpper(string(p.Kind))]
		a.Parameters = append(a.Parameters, &pb.AnalysisParameter{
			Name: p.Name, Help: p.Help, Kind: pb.AnalysisParameterKind(kind), Unit: p.Unit, Min: p.Min, Max: p.Max,
			Choices: p.Choices, Required: p.IsRequired, DefaultValue: strings.Join(p.Values(), ","),
		})
	}
	for _, m := range d.Metrics {
		a.Metrics = append(a.Metrics, &pb.AnalysisMetric{Name: m.Name, Label: m.Label, Unit: m.Unit, Help: m.Help, Headline: m.IsHeadline, Each: m.Each})
	}
	return a
}

// Request returns what a spec asks of an analysis. path says where each of its inputs is.
func Request(d *analysis.Descriptor, spec *pb.JobSpec, path func(i int) string) analysis.Request {
	r := analysis.Request{Seed: analysis.DefaultSeed, IsSimulated: spec.GetSimulated(), IsConfined: true}
	if spec.Seed != nil {
		r.Seed = spec.GetSeed()
	}
	for i, in := range spec.GetInputs() {
		r.Files = append(r.Files, analysis.File{Input: cmp.Or(in.GetInput(), d.Inputs[0].Name), Path: path(i)})
	}
	for _, s := range spec.GetSettings() {
		r.Settings = append(r.Settings, analysis.Setting{Name: s.GetName(), Value: s.GetValue()})
	}
	return r
}

// KindOf returns the kind of an input, where no name means the main one.
func KindOf(d *analysis.Descriptor, input string) analysis.InputKind {
	for _, in := range d.Inputs {
		if in.Name == input || input == "" {
			return in.Kind
		}
	}
	return ""
}

// Brief returns the part of a summary that a job carries. The caller adds the files.
func Brief(s analysis.Summary) *pb.JobResult {
	r := &pb.JobResult{Simulated: s.Simulated, Version: uint32(s.Version)}
	for _, l := range s.Labels[:min(len(s.Labels), briefMetrics)] {
		r.Metrics = append(r.Metrics, &pb.JobMetric{
			Name: l.Name, Label: clip(l.Label, labelBytes), Value: s.Metrics[l.Name], Unit: clip(l.Unit, labelBytes), Headline: l.IsHeadline,
		})
	}
	for _, f := range s.Findings[:min(len(s.Findings), briefTexts)] {
		r.Findings = append(r.Findings, &pb.JobFinding{Name: f.Name, Label: clip(f.Label, labelBytes), Text: Clip(f.Text)})
	}
	for _, warning := range s.Warnings[:min(len(s.Warnings), briefTexts)] {
		r.Warnings = append(r.Warnings, Clip(warning))
	}
	return r
}

// Clip makes text that may come from a file fit for a job's record.
func Clip(text string) string { return clip(text, textBytes) }

func clip(text string, most int) string {
	if len(text) > most {
		text = strings.ToValidUTF8(text[:most], "") + "…"
	}
	return strings.ToValidUTF8(text, "?")
}

// MediaType returns the type of a result's file, the same on every machine.
func MediaType(name string) string {
	switch path.Ext(name) {
	case ".html":
		return "text/html; charset=utf-8"
	case ".csv":
		return "text/csv; charset=utf-8"
	case ".json":
		return "application/json"
	case ".svg":
		return "image/svg+xml"
	case ".png":
		return "image/png"
	case ".stl":
		return "model/stl"
	case ".gz":
		return "application/gzip"
	default:
		return "application/octet-stream"
	}
}
