package record

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"google.golang.org/protobuf/proto"

	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// A spool file is spoolHeader, then for each chunk its length, its CRC-32 and its bytes.
const (
	spoolSuffix = ".spool"
	spoolHeader = "ambula spool 1\n"
	prefixBytes = 8
	// maxEntryBytes leaves room for headers in NATS's 1 MiB message.
	maxEntryBytes = 1_000_000
)

var errDamaged = errors.New("the entry is cut short or damaged")

// buffers hold chunks on their way to and from a spool.
var buffers = sync.Pool{New: func() any { return new([]byte) }}

// spool is a track's file. One goroutine appends, and one reads behind it.
type spool struct {
	file    *os.File
	trackID string
	count   uint64
	// size is how much of the file is synced, and so may be read.
	size atomic.Int64
}

func newSpool(file *os.File, trackID string) *spool {
	s := &spool{file: file, trackID: trackID}
	s.size.Store(int64(len(spoolHeader)))
	return s
}

func createSpool(path, trackID string) (*spool, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return nil, err
	}
	if _, err := file.WriteString(spoolHeader); err != nil {
		return nil, errors.Join(err, file.Close(), os.Remove(path))
	}
	return newSpool(file, trackID), nil
}

// recoverSpool opens the file of a process that died, and ends its track after
// the last whole entry.
func recoverSpool(path, trackID string) (_ *spool, err error) {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			err = errors.Join(fmt.Errorf("%s: %w", path, err), file.Close())
		}
	}()
	header := make([]byte, len(spoolHeader))
	if n, _ := file.ReadAt(header, 0); !strings.HasPrefix(spoolHeader, string(header[:n])) {
		return nil, errors.New("it is not in this release's format; run the release that wrote it, or a later one")
	}
	if _, err := file.WriteAt([]byte(spoolHeader), 0); err != nil {
		return nil, err
	}

	s := newSpool(file, trackID)
	for {
		entry, err := readEntry(file, s.size.Load(), nil)
		var chunk pb.Chunk
		if err != nil || proto.Unmarshal(entry, &chunk) != nil {
			break
		}
		s.count++
		s.size.Add(int64(prefixBytes + len(entry)))
		if chunk.GetEnd() != nil {
			return s, nil
		}
	}
	// A crash tears only the last write. More than that is damage, and may be salvaged by hand.
	if info, err := file.Stat(); err != nil || info.Size()-s.size.Load() > maxWaiting*chunkBytes || hasEntryAfterDamage(file, s.size.Load(), info.Size(), trackID) {
		return nil, fmt.Errorf("it is damaged at byte %d; move it away to silence this", s.size.Load())
	}
	return s, s.append(&pb.Chunk{End: &pb.TrackEnd{Interrupted: true}})
}

// hasEntryAfterDamage tries every offset, since the damage may be in a length.
func hasEntryAfterDamage(r io.ReaderAt, from, to int64, trackID string) bool {
	rest := make([]byte, max(to-from, 0))
	n, _ := r.ReadAt(rest, from)
	start, _ := proto.Marshal(&pb.Chunk{FormatVersion: FormatVersion, TrackId: trackID}) // every chunk begins so
	for at := prefixBytes + 1; at < n; at++ {
		if bytes.HasPrefix(rest[at:n], start) {
			if _, err := readEntry(r, from+int64(at-prefixBytes), nil); err == nil {
				return true
			}
		}
	}
	return false
}

// append numbers the chunks and syncs them. After a failure it may be called again with the same.
func (s *spool) append(chunks ...*pb.Chunk) error {
	if len(chunks) == 0 {
		return nil
	}
	buffer := buffers.Get().(*[]byte)
	defer buffers.Put(buffer)
	entries := (*buffer)[:0]
	for i, chunk := range chunks {
		start := len(entries)
		var err error
		if entries, err = s.encode(append(entries, make([]byte, prefixBytes)...), chunk, s.count+uint64(i)+1); err != nil {
			return err
		}
		entry := entries[start+prefixBytes:]
		binary.BigEndian.PutUint32(entries[start:], uint32(len(entry)))
		binary.BigEndian.PutUint32(entries[start+4:], crc32.ChecksumIEEE(entry))
	}
	*buffer = entries
	if _, err := s.file.WriteAt(entries, s.size.Load()); err != nil {
		return err
	}
	if err := s.file.Sync(); err != nil {
		return err
	}
	s.count += uint64(len(chunks))
	s.size.Add(int64(len(entries)))
	return nil
}

// encode appends a chunk. It puts a notice in the place of one that could never be stored, which would hold up all after it.
func (s *spool) encode(to []byte, chunk *pb.Chunk, index uint64) ([]byte, error) {
	chunk.FormatVersion, chunk.TrackId, chunk.Index = FormatVersion, s.trackID, index
	if longer, err := (proto.MarshalOptions{}).MarshalAppend(to, chunk); err == nil && len(longer)-len(to) <= maxEntryBytes {
		return longer, nil
	}
	return proto.MarshalOptions{}.MarshalAppend(to, &pb.Chunk{
		FormatVersion: FormatVersion, TrackId: s.trackID, Index: index,
		Notices: []*pb.Notice{{Text: "a part of the recording is lost, because it was too large or held text that is not UTF-8"}},
	})
}

// syncName makes the file's name outlast a power cut. Not every system can sync a folder.
func (s *spool) syncName() {
	if dir, err := os.Open(filepath.Dir(s.file.Name())); err == nil {
		_, _ = dir.Sync(), dir.Close()
	}
}

// readEntry uses the memory of buffer, if there is enough.
func readEntry(r io.ReaderAt, offset int64, buffer []byte) ([]byte, error) {
	var prefix [prefixBytes]byte
	if _, err := r.ReadAt(prefix[:], offset); err != nil {
		return nil, errDamaged
	}
	length := binary.BigEndian.Uint32(prefix[:])
	if length == 0 || length > maxEntryBytes {
		return nil, errDamaged
	}
	entry := slices.Grow(buffer[:0], int(length))[:length]
	if n, _ := r.ReadAt(entry, offset+prefixBytes); n < len(entry) || crc32.ChecksumIEEE(entry) != binary.BigEndian.Uint32(prefix[4:]) {
		return nil, errDamaged
	}
	return entry, nil
}
