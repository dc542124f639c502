package auth

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/ambula-rehab/ambula/internal/store"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const (
	secretPrefix = "ambula_"
	lookUpWithin = time.Second
)

// ByUser lists tokens by account. The text of an API token is APIToken.
var ByUser = &store.Index[*pb.Token]{
	Order: func(t *pb.Token) string { return t.GetUserId() + " " + t.GetName() },
	Text: func(t *pb.Token) string {
		if t.GetName() == "" {
			return ""
		}
		return APIToken
	},
}

// APIToken is the word that tells API tokens from log-ins in ByUser.
const APIToken = "api"

// Tokens holds the hash of every token. Each process mirrors it, so that a
// caller is known, and a stop is taken, while NATS and Redis are both away.
type Tokens struct{ *store.Table[*pb.Token] }

// OpenTokens opens the store. Close it after use.
func OpenTokens(ctx context.Context, js jetstream.JetStream) (Tokens, error) {
	table, err := store.Open(ctx, js, "AMBULA_TOKENS", ByUser)
	return Tokens{table}, err
}

// NewSecret returns a secret that no one can guess.
func NewSecret() string { return secretPrefix + strings.ToLower(rand.Text()) }

// TokenID is the key under which a secret's token is stored.
func TokenID(secret string) string {
	sum := sha256.Sum256([]byte(secret))
	return hex.EncodeToString(sum[:])
}

// Grant makes a secret stand for a token from now on, and fills in the token's id and times.
func (t Tokens) Grant(ctx context.Context, secret string, token *pb.Token, lifetime time.Duration) error {
	token.TokenId, token.CreateTime, token.ExpireTime = TokenID(secret), timestamppb.Now(), timestamppb.New(time.Now().Add(lifetime))
	_, err := t.Put(ctx, token.GetTokenId(), token, 0)
	if errors.Is(err, store.ErrConflict) {
		_, err = t.Change(ctx, token.GetTokenId(), func(old *pb.Token) { old.ExpireTime = token.GetExpireTime() })
	}
	return err
}

// HasExpired reports whether a token's time is over.
func HasExpired(token *pb.Token) bool { return time.Now().After(token.GetExpireTime().AsTime()) }

// Identify finds the caller by a request's bearer token.
func (t Tokens) Identify(ctx context.Context) (Caller, bool) {
	secret := bearer(ctx)
	if !strings.HasPrefix(secret, secretPrefix) {
		return Caller{}, false
	}
	record, isKnown := t.Peek(TokenID(secret))
	if !isKnown { // it may be newer than the mirror
		ctx, cancel := context.WithTimeout(ctx, lookUpWithin)
		defer cancel()
		record, _ = t.Get(ctx, TokenID(secret))
	}
	token := record.Value
	if token == nil || HasExpired(token) {
		return Caller{}, false
	}
	return Caller{UserID: token.GetUserId(), Role: token.GetRole(), Service: token.GetService(), TokenID: token.GetTokenId()}, true
}
