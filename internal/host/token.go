package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"time"

	"github.com/ambula-rehab/ambula/internal/auth"
	"github.com/ambula-rehab/ambula/internal/store"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const (
	tokenLifetime   = 24 * time.Hour
	renewTokenEvery = time.Hour
	joinWithin      = 30 * time.Second
)

// tokenPath is where a process leaves its token, so that the same user's commands,
// `ambula stop` above all, work from any folder and need no account.
func tokenPath(grpcAddr string) string {
	_, port, _ := net.SplitHostPort(grpcAddr)
	return filepath.Join(os.TempDir(), fmt.Sprintf("ambula-%d-%s.token", os.Getuid(), port))
}

// usersToken is $AMBULA_TOKEN, or else the token of a server on this machine.
func usersToken(addr string) string {
	var local []byte
	if name, _, _ := net.SplitHostPort(addr); IsLoopback(name) {
		local, _ = os.ReadFile(tokenPath(addr)) // the server says so if there is none
	}
	return cmp.Or(os.Getenv("AMBULA_TOKEN"), string(local))
}

func (h *Host) leaveToken() error {
	path := tokenPath(h.GRPCAddr)
	// Whatever is there is an earlier process's, or a trap. Only a new file is known to be private.
	_ = os.Remove(path)
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	h.TokenPath = path
	h.onClose(func() { _ = os.Remove(path) })
	_, err = file.WriteString(h.Token)
	return errors.Join(err, file.Close())
}

// joinTokens learns everyone's tokens. A process without a certificate also tells
// the others of its own, through NATS, for as long as it runs.
func (h *Host) joinTokens() (err error) {
	running, stop := context.WithCancel(context.Background())
	h.onClose(stop)
	ctx, cancel := context.WithTimeout(running, joinWithin)
	defer cancel()
	if h.Tokens, err = auth.OpenTokens(ctx, h.Store); err != nil {
		return err
	}
	h.onClose(h.Tokens.Close)
	if h.credentials != nil {
		return nil
	}
	h.Token = auth.NewSecret()
	if err := h.leaveToken(); err != nil {
		h.Log.Warn("commands on this machine will need AMBULA_TOKEN", "error", err)
	}
	grant := func(ctx context.Context) error {
		return h.Tokens.Grant(ctx, h.Token, &pb.Token{Service: auth.Local}, tokenLifetime)
	}
	go func() {
		for renew := time.Tick(renewTokenEvery); ; {
			// These are of processes that have ended. Each failure here is tried again in an hour.
			for _, r := range h.Tokens.All(auth.ByUser, store.Query{Prefix: " "}) {
				if auth.HasExpired(r.Value) {
					_ = h.Tokens.Delete(running, r.Value.GetTokenId(), r.Revision)
				}
			}
			select {
			case <-running.Done():
				return
			case <-renew:
				_ = grant(running)
			}
		}
	}()
	return grant(ctx)
}

func (h *Host) identify(ctx context.Context) (auth.Caller, bool) { return h.Tokens.Identify(ctx) }
