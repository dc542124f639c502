package host

import "google.golang.org/grpc"

// gRPC sizes a window that is not fixed by a ping after nearly every small message, which doubles the loop's packets.
const (
	streamWindowBytes     = 4 << 20
	connectionWindowBytes = 16 << 20
)

// NewGRPCServer returns a server with the transport's settings of every ambula process.
func NewGRPCServer(options ...grpc.ServerOption) *grpc.Server {
	return grpc.NewServer(append(options, grpc.StaticStreamWindowSize(streamWindowBytes), grpc.StaticConnWindowSize(connectionWindowBytes))...)
}
