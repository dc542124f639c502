module github.com/ambula-rehab/ambula/examples

go 1.26.0

require (
	github.com/ambula-rehab/ambula v0.0.0
	google.golang.org/grpc v1.85.0
)

replace github.com/ambula-rehab/ambula => ../
