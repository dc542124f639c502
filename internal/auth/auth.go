// Package auth tells who is calling, and whether they may. Every gRPC method is
// denied unless policy.go allows it.
package auth

import (
	"context"
	"strings"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// Local is the service name of ambula's own processes, and of the system's user who runs them. It may call everything.
const Local = "local"

// Caller is an account, or one of ambula's own processes. The zero Caller is nobody.
type Caller struct {
	UserID string
	Role   pb.Role
	// Service is set for a process.
	Service string
	TokenID string
}

// Name is the caller as journals name it: an opaque id.
func (c Caller) Name() string { return c.UserID + c.Service }

// Is reports whether the caller has a role or a greater one.
func (c Caller) Is(role pb.Role) bool { return c.Service == Local || c.UserID != "" && c.Role >= role }

type callerKey struct{}

// From returns the caller of a request.
func From(ctx context.Context) Caller {
	caller, _ := ctx.Value(callerKey{}).(Caller)
	return caller
}

// With returns a context in which a caller acts.
func With(ctx context.Context, caller Caller) context.Context {
	return context.WithValue(ctx, callerKey{}, caller)
}

var errUnknown = status.Error(codes.Unauthenticated, "you are not logged in, or your token has ended; log in, or give an API token: in AMBULA_TOKEN to a command, or as the header \"authorization: Bearer TOKEN\"")

// Identify finds the caller of a request, if it shows who it is.
type Identify func(context.Context) (Caller, bool)

func admit(ctx context.Context, method string, identify Identify) (Caller, error) {
	rule := policy[method]
	if rule.isPublic {
		return Caller{}, nil
	}
	caller, isKnown := identify(ctx)
	if !isKnown {
		return caller, errUnknown
	}
	return caller, rule.check(caller)
}

// Guard returns the options that make a server deny by default.
func Guard(identify Identify) []grpc.ServerOption {
	return []grpc.ServerOption{
		grpc.ChainUnaryInterceptor(func(ctx context.Context, request any, info *grpc.UnaryServerInfo, handle grpc.UnaryHandler) (any, error) {
			caller, err := admit(ctx, info.FullMethod, identify)
			if err != nil {
				return nil, err
			}
			return handle(With(ctx, caller), request)
		}),
		grpc.ChainStreamInterceptor(func(server any, stream grpc.ServerStream, info *grpc.StreamServerInfo, handle grpc.StreamHandler) error {
			caller, err := admit(stream.Context(), info.FullMethod, identify)
			if err != nil {
				return err
			}
			return handle(server, guardedStream{stream, With(stream.Context(), caller), caller.UserID != "", identify})
		}),
	}
}

// guardedStream ends when its account's token does.
type guardedStream struct {
	grpc.ServerStream
	ctx       context.Context
	isAccount bool
	identify  Identify
}

func (s guardedStream) Context() context.Context { return s.ctx }

func (s guardedStream) SendMsg(m any) error {
	if s.isAccount {
		if _, isKnown := s.identify(s.ctx); !isKnown {
			return errUnknown
		}
	}
	return s.ServerStream.SendMsg(m)
}

// Bearer gives the token that a client sends with a call, or nothing.
type Bearer func() string

// GetRequestMetadata implements credentials.PerRPCCredentials.
func (b Bearer) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	if token := strings.TrimSpace(b()); token != "" {
		return map[string]string{"authorization": "Bearer " + token}, nil
	}
	return nil, nil
}

// RequireTransportSecurity is false, because servers on loopback have none.
func (Bearer) RequireTransportSecurity() bool { return false }

func bearer(ctx context.Context) string {
	for _, value := range metadata.ValueFromIncomingContext(ctx, "authorization") {
		if scheme, secret, _ := strings.Cut(value, " "); strings.EqualFold(scheme, "Bearer") {
			return strings.TrimSpace(secret)
		}
	}
	return ""
}
