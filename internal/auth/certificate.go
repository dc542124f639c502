package auth

import (
	"context"

	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/peer"
)

// ByCertificate knows services by their certificates alone, and accounts by their tokens.
func ByCertificate(byToken Identify) Identify {
	return func(ctx context.Context) (Caller, bool) {
		if caller, isKnown := byToken(ctx); isKnown && caller.Service == "" {
			return caller, true
		}
		if p, hasPeer := peer.FromContext(ctx); hasPeer {
			if tls, _ := p.AuthInfo.(credentials.TLSInfo); len(tls.State.VerifiedChains) > 0 {
				return Caller{Service: tls.State.VerifiedChains[0][0].Subject.CommonName}, true
			}
		}
		return Caller{}, false
	}
}
