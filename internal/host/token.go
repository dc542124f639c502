package host

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/gofrs/flock"
	"google.golang.org/grpc"

	"github.com/ambula-rehab/ambula/internal/auth"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const (
	// TokenFile, in the data folder, holds the token of the processes that use that
	// folder. Commands on the same machine read it, and so need no account.
	TokenFile = "local.token"

	tokenLifetime   = 7 * 24 * time.Hour
	renewTokenEvery = time.Hour
	joinWithin      = 30 * time.Second
)

// LocalToken reads a data folder's token.
func LocalToken(dataDir string) (string, error) {
	content, err := os.ReadFile(filepath.Join(dataDir, TokenFile))
	return strings.TrimSpace(string(content)), err
}

// WithToken makes a client send a token with each call.
func WithToken(token string) grpc.DialOption { return grpc.WithPerRPCCredentials(auth.Bearer(token)) }

// Dial returns a client that calls as this process.
func (h *Host) Dial(addr string) (*grpc.ClientConn, error) { return Dial(addr, WithToken(h.Token)) }

func ensureToken(dataDir string) (string, error) {
	token, err := LocalToken(dataDir)
	if !errors.Is(err, fs.ErrNotExist) {
		return token, err
	}
	if err := os.MkdirAll(dataDir, 0o700); err != nil {
		return "", err
	}
	// Processes that start together take turns, so that all get the same token.
	turn := flock.New(filepath.Join(dataDir, TokenFile+".lock"))
	if err := turn.Lock(); err != nil {
		return "", err
	}
	defer turn.Close()
	if token, err = LocalToken(dataDir); err == nil {
		return token, nil
	}
	token, path := auth.NewSecret(), filepath.Join(dataDir, TokenFile)
	if err := os.WriteFile(path+".new", []byte(token+"\n"), 0o600); err != nil {
		return "", err
	}
	return token, os.Rename(path+".new", path)
}

// joinTokens tells every other process of this one's token, through NATS, for as long as it runs.
func (h *Host) joinTokens() (err error) {
	if h.Token, err = ensureToken(h.DataDir); err != nil {
		return fmt.Errorf("cannot keep a token in the data folder (%w); choose another with --data", err)
	}
	running, stop := context.WithCancel(context.Background())
	h.onClose(stop)
	ctx, cancel := context.WithTimeout(running, joinWithin)
	defer cancel()
	if h.Tokens, err = auth.OpenTokens(ctx, h.Store); err != nil {
		return err
	}
	h.onClose(h.Tokens.Close)
	grant := func(ctx context.Context) error {
		return h.Tokens.Grant(ctx, h.Token, &pb.Token{Service: auth.Local}, tokenLifetime)
	}
	go func() {
		for renew := time.Tick(renewTokenEvery); ; {
			select {
			case <-running.Done():
				return
			case <-renew:
				_ = grant(running) // there are many more tries before it ends
			}
		}
	}()
	return grant(ctx)
}

func (h *Host) identify(ctx context.Context) (auth.Caller, bool) { return h.Tokens.Identify(ctx) }

// DialForOthers returns a client that has no rights of its own, to pass on others' calls with their tokens.
func (h *Host) DialForOthers(addr string) (*grpc.ClientConn, error) { return Dial(addr) }
