package record

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// wholeChunks returns what a spool holds before any damage.
func wholeChunks(data []byte) (chunks []*pb.Chunk) {
	for offset := len(spoolHeader); ; {
		entry, err := readEntry(bytes.NewReader(data), int64(offset), nil)
		chunk := &pb.Chunk{}
		if err != nil || proto.Unmarshal(entry, chunk) != nil {
			return chunks
		}
		chunks, offset = append(chunks, chunk), offset+prefixBytes+len(entry)
	}
}

func threeChunks(t testing.TB) []byte {
	path := filepath.Join(t.TempDir(), "a")
	s := must(createSpool(path, "t"))
	defer s.file.Close()
	for n := range int64(3) {
		if err := s.append(&pb.Chunk{Frames: []*pb.Frame{{TimeNs: n + 1}}}); err != nil {
			t.Fatal(err)
		}
	}
	return must(os.ReadFile(path))
}

// recoverBytes returns the chunks that would be stored, or else checks that the file is left alone.
func recoverBytes(t *testing.T, data []byte) ([]*pb.Chunk, error) {
	path := filepath.Join(t.TempDir(), "a")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	s, err := recoverSpool(path, "t")
	after := must(os.ReadFile(path))
	if err != nil {
		if !bytes.Equal(after, data) {
			t.Errorf("a refused spool was changed: %v", err)
		}
		return nil, err
	}
	return wholeChunks(after[:s.size.Load()]), s.file.Close()
}

func TestASpoolCutAnywhereKeepsItsWholeChunks(t *testing.T) {
	t.Parallel()
	whole := threeChunks(t)
	entryBytes := (len(whole) - len(spoolHeader)) / 3
	for size := range len(whole) + 1 {
		got, err := recoverBytes(t, whole[:size])
		kept := max(size-len(spoolHeader), 0) / entryBytes
		if err != nil || len(got) != kept+1 || !got[kept].GetEnd().GetInterrupted() || got[kept].GetIndex() != uint64(kept+1) {
			t.Fatalf("cut at %d: %v, %v", size, got, err)
		}
	}
}

func TestADamagedSpoolIsLeftForSalvage(t *testing.T) {
	whole := threeChunks(t)
	for at := len(spoolHeader); at < len(spoolHeader)+(len(whole)-len(spoolHeader))/3; at++ {
		damaged := slices.Clone(whole)
		damaged[at] ^= 0x10
		if _, err := recoverBytes(t, damaged); err == nil || !strings.Contains(err.Error(), "damaged at byte") {
			t.Errorf("a flipped bit in byte %d gives %v", at, err)
		}
	}
	if _, err := recoverBytes(t, bytes.Replace(whole, []byte("spool 1"), []byte("spool 2"), 1)); err == nil || !strings.Contains(err.Error(), "format") {
		t.Errorf("a later format gives %v", err)
	}
}

func FuzzSpool(f *testing.F) {
	whole := threeChunks(f)
	f.Add(whole)
	f.Add(whole[:len(whole)-3])
	f.Add([]byte(spoolHeader + "\xff\xff\xff\xff\x00\x00\x00\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		got, err := recoverBytes(t, data)
		if err != nil {
			return
		}
		if len(got) == 0 || got[len(got)-1].GetEnd() == nil {
			t.Fatalf("the track has no end: %v", got)
		}
		for i, before := range wholeChunks(data) {
			if !proto.Equal(got[i], before) {
				t.Fatalf("chunk %d was changed", i)
			}
			if before.GetEnd() != nil {
				break
			}
		}
	})
}
