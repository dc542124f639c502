// Package backup copies all that ambula keeps in JetStream to a folder, and back.
// It uses NATS's own snapshots, so sequence numbers, revisions and consumers survive.
package backup

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// FormatVersion is that of a backup's folder.
const FormatVersion = 1

const (
	manifestFile     = "manifest.json"
	maxManifestBytes = 16 << 20
)

// ours matches ambula's streams, but for the walks' leases, which mean nothing later.
var ours = regexp.MustCompile(`^(KV_|OBJ_)?AMBULA_[A-Z_]+$`)

// Manifest lists what a backup holds. It is written last, so a folder without one is not whole.
type Manifest struct {
	FormatVersion int       `json:"format_version"`
	Time          time.Time `json:"time"`
	Streams       []Stream  `json:"streams"`
}

// Stream is one snapshot.
type Stream struct {
	Config jetstream.StreamConfig `json:"config"`
	State  jetstream.StreamState  `json:"state"`
	SHA256 string                 `json:"sha256"`
}

func (s Stream) path(dir string) string { return filepath.Join(dir, s.Config.Name+".snapshot") }

func parseManifest(r io.Reader) (m Manifest, err error) {
	if err := json.NewDecoder(io.LimitReader(r, maxManifestBytes)).Decode(&m); err != nil || m.FormatVersion < 1 {
		return m, fmt.Errorf("%s is damaged; use another copy of the backup", manifestFile)
	}
	if m.FormatVersion > FormatVersion {
		return m, fmt.Errorf("the backup has format %d, and this release reads up to %d; upgrade ambula", m.FormatVersion, FormatVersion)
	}
	for _, s := range m.Streams {
		if !ours.MatchString(s.Config.Name) {
			return m, fmt.Errorf("%s names the stream %.80q, which is not ambula's; use another copy of the backup", manifestFile, s.Config.Name)
		}
	}
	return m, nil
}

// ReadManifest says what a backup holds, and checks no file.
func ReadManifest(dir string) (Manifest, error) {
	file, err := os.Open(filepath.Join(dir, manifestFile))
	if err != nil {
		return Manifest{}, fmt.Errorf("%s has no readable %s; name the folder of a backup that finished", dir, manifestFile)
	}
	defer file.Close()
	m, err := parseManifest(file)
	if err != nil {
		return m, fmt.Errorf("%s: %w", dir, err)
	}
	return m, nil
}

// Verify reads a backup's manifest, and checks every file against its hash.
func Verify(dir string) (Manifest, error) {
	m, err := ReadManifest(dir)
	if err != nil {
		return m, err
	}
	for _, s := range m.Streams {
		if hashOf(s.path(dir)) != s.SHA256 || s.SHA256 == "" {
			return m, fmt.Errorf("%s is missing, or does not match its hash; use another copy of the backup", s.path(dir))
		}
	}
	return m, nil
}

// hashOf is empty for a file that cannot be read.
func hashOf(path string) string {
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return ""
	}
	return hex.EncodeToString(hash.Sum(nil))
}
