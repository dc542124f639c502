package host

import (
	"fmt"
	"os"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	transport "google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/ambula-rehab/ambula/internal/auth"
	"github.com/ambula-rehab/ambula/internal/credentials"
)

// UsersCredentials are those in the folder $AMBULA_CREDENTIALS, or nil.
func UsersCredentials() (*credentials.Set, error) {
	if dir := os.Getenv("AMBULA_CREDENTIALS"); dir != "" {
		return credentials.Load(dir)
	}
	return nil, nil
}

// Dial returns a client that calls as the user of this process. Like every
// client, it connects when it is first used, and comes back soon after its server does.
func Dial(addr string) (*grpc.ClientConn, error) {
	set, err := UsersCredentials()
	if err != nil {
		return nil, err
	}
	return dial(addr, set, func() string { return usersToken(addr) })
}

// DialWith returns a client that calls with these credentials and this token. Either may be left out.
func DialWith(addr string, set *credentials.Set, token string) (*grpc.ClientConn, error) {
	return dial(addr, set, func() string { return token })
}

// Dial returns a client that calls as this process.
func (h *Host) Dial(addr string) (*grpc.ClientConn, error) {
	return DialWith(addr, h.credentials, h.Token)
}

// DialForOthers returns a client that has no rights of its own, to pass on others' calls with their tokens.
func (h *Host) DialForOthers(addr string) (*grpc.ClientConn, error) {
	return DialWith(addr, h.credentials.Anonymous(), "")
}

func dial(addr string, set *credentials.Set, token auth.Bearer) (*grpc.ClientConn, error) {
	security := insecure.NewCredentials()
	if set != nil {
		security = transport.NewTLS(set.Client(credentials.ServiceName))
	}
	conn, err := grpc.NewClient(addr,
		grpc.WithTransportCredentials(security),
		grpc.WithPerRPCCredentials(token),
		grpc.WithNoProxy(),
		grpc.WithStaticStreamWindowSize(streamWindowBytes), grpc.WithStaticConnWindowSize(connectionWindowBytes),
		grpc.WithDisableServiceConfig(),
		grpc.WithConnectParams(grpc.ConnectParams{
			Backoff:           backoff.Config{BaseDelay: 50 * time.Millisecond, Multiplier: 1.6, Jitter: 0.2, MaxDelay: time.Second},
			MinConnectTimeout: 2 * time.Second,
		}),
	)
	if err != nil {
		return nil, fmt.Errorf("%q is not a gRPC address (%w); use HOST:PORT", addr, err)
	}
	return conn, nil
}
