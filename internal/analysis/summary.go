package analysis

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
)

// FormatVersion is that of result.json.
const FormatVersion = 1

// The files that every outcome has, and the one that a training adds.
const (
	SummaryFile = "result.json"
	ReportFile  = "report.html"
	MetricsFile = "metrics.csv"
	ModelFile   = "model"
)

// Origin is all that it takes to make a result again.
type Origin struct {
	Analysis   string        `json:"analysis"`
	Version    int           `json:"version"`
	Inputs     []InputRecord `json:"inputs"`
	Parameters []Setting     `json:"parameters"`
	Seed       uint64        `json:"seed"`
	Simulated  bool          `json:"simulated,omitempty"`
}

// InputRecord identifies an input. Where it is several files, SHA256 is that of
// their own hashes in hexadecimal, sorted, a line each.
type InputRecord struct {
	Input  string `json:"input"`
	Name   string `json:"name"`
	SHA256 string `json:"sha256"`
	Files  int    `json:"files"`
}

func (o Origin) key() string {
	text, _ := json.Marshal(o) // it holds only strings and integers
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:16])
}

// Summary is what --json prints, and result.json holds.
type Summary struct {
	FormatVersion int `json:"format_version"`
	Origin
	Metrics map[string]float64 `json:"metrics"`
	// Labels puts the metrics in order, and in words.
	Labels   []Label   `json:"labels"`
	Findings []Finding `json:"findings"`
	Warnings []string  `json:"warnings"`
	Files    []string  `json:"files"`
}

// Label is how a metric is shown.
type Label struct {
	Name       string `json:"name"`
	Label      string `json:"label"`
	Unit       string `json:"unit,omitempty"`
	IsHeadline bool   `json:"headline,omitempty"`
}

// Outcome is a finished run.
type Outcome struct {
	Summary Summary
	// Files has the content of each of Summary.Files.
	Files []Output
}

// Output is a file of an outcome. Its name has no folder.
type Output struct {
	Name    string
	Content []byte
}

// File returns the content of one of the outcome's files, or nil.
func (o *Outcome) File(name string) []byte {
	for _, f := range o.Files {
		if f.Name == name {
			return f.Content
		}
	}
	return nil
}
