package jobs

import (
	"errors"
	"io"

	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

type pieceStream[M interface{ GetPiece() *pb.FilePiece }] interface{ Recv() (M, error) }

// Received takes what a call that streams files returns, and yields the pieces.
func Received[M interface{ GetPiece() *pb.FilePiece }](stream pieceStream[M], err error) Pieces {
	return func(yield func(*pb.FilePiece, error) bool) {
		for err == nil {
			var m M
			if m, err = stream.Recv(); err == nil && !yield(m.GetPiece(), nil) {
				return
			}
		}
		if !errors.Is(err, io.EOF) {
			yield(nil, err)
		}
	}
}
