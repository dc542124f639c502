package access

import (
	"context"
	"net"
	"strings"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/peer"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/auth"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/services/clinic/internal/cache"
)

// Failed log-ins that are allowed in a window. An address may stand for a whole ward.
const (
	triesWindow      = 5 * time.Minute
	triesOfAnAccount = 10
	triesOfAnAddress = 100
)

// tries limits guessing. Each replica also counts by itself, so the limit holds while Redis is away.
type tries struct{ shared, own cache.Cache }

// take counts a try before it is made, so that a burst cannot slip by. A try that succeeds is given back.
func (t tries) take(ctx context.Context, userID string) (giveBack func(), _ error) {
	address, account := "tries:"+auth.TokenID(clientAddress(ctx)), "tries:"+userID
	if t.add(ctx, address, 1) > triesOfAnAddress || t.add(ctx, account, 1) > triesOfAnAccount {
		return nil, status.Errorf(codes.ResourceExhausted, "there were too many wrong passwords; wait %.0f minutes", triesWindow.Minutes())
	}
	return func() { t.add(ctx, address, -1); t.add(ctx, account, -1) }, nil
}

func (t tries) add(ctx context.Context, key string, n int64) int64 {
	own, _ := t.own.Add(ctx, key, n, triesWindow)
	shared, _ := t.shared.Add(ctx, key, n, triesWindow) // 0 while it is away
	return max(own, shared)
}

// clientAddress believes a forwarded address only from this machine, where the JSON gateway runs.
func clientAddress(ctx context.Context) string {
	p, isKnown := peer.FromContext(ctx)
	if !isKnown {
		return ""
	}
	address, _, _ := net.SplitHostPort(p.Addr.String())
	if forwarded := metadata.ValueFromIncomingContext(ctx, "x-forwarded-for"); len(forwarded) > 0 && host.IsLoopback(address) {
		last := forwarded[len(forwarded)-1]
		return strings.TrimSpace(last[strings.LastIndex(last, ",")+1:])
	}
	return address
}
