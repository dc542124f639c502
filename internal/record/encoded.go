package record

import (
	"slices"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

var (
	chunkFields = (&pb.Chunk{}).ProtoReflect().Descriptor().Fields()
	framesField = chunkFields.ByName("frames").Number()
	pulsesField = chunkFields.ByName("pulses").Number()
)

// Frame records a frame, which the caller may then use again. A track's frames
// keep their order only if all come this way, or all by Add.
func (t *Track) Frame(f *pb.Frame) { t.addEncoded(framesField, f) }

// Pulse records a pulse, as Frame does a frame.
func (t *Track) Pulse(p *pb.Pulse) { t.addEncoded(pulsesField, p) }

// addEncoded keeps an entry as the bytes that it is stored as. Kept as messages, the
// frames of many walks are most of what the garbage collector must visit, and the loop waits for it.
func (t *Track) addEncoded(field protowire.Number, m proto.Message) {
	t.mu.Lock()
	defer t.mu.Unlock()
	var err error
	if t.entry, err = (proto.MarshalOptions{}).MarshalAppend(t.entry[:0], m); err != nil {
		t.lose()
		return
	}
	size := protowire.SizeTag(field) + protowire.SizeBytes(len(t.entry))
	chunk := t.roomFor(size)
	if chunk == nil {
		return
	}
	// A message's unknown fields are written as they are, and a reader knows these.
	encoded := chunk.ProtoReflect().GetUnknown()
	if encoded == nil {
		if spare, exists := t.recorder.spares.Get().(*[]byte); exists {
			encoded = (*spare)[:0]
		}
	}
	if len(encoded)+size > cap(encoded) {
		encoded = slices.Grow(encoded, len(encoded)+size) // append's small steps leave more garbage
	}
	chunk.ProtoReflect().SetUnknown(protowire.AppendBytes(protowire.AppendTag(encoded, field, protowire.BytesType), t.entry))
}
