// Package ambulav1 is ambula's API: its gRPC services, and the messages on NATS
// and in recordings. The Go code is generated from the .proto files beside it.
package ambulav1
