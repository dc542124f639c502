module github.com/ambula-rehab/ambula/examples

go 1.26.0

require (
	github.com/ambula-rehab/ambula v0.0.0
	google.golang.org/grpc v1.85.0
)

require (
	golang.org/x/net v0.63.0 // indirect
	golang.org/x/sys v0.51.0 // indirect
	golang.org/x/text v0.44.0 // indirect
	google.golang.org/genproto/googleapis/rpc v0.0.0-20261202194610-22e8acf14972 // indirect
	google.golang.org/protobuf v1.36.12 // indirect
)

replace github.com/ambula-rehab/ambula => ../
