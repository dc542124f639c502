package server

import (
	"sync"
	"time"

	"google.golang.org/grpc"
)

// keepUnusedFor is how long a connection outlasts its last user. Replicas come and go, each with a new address.
const keepUnusedFor = time.Minute

// connections shares one connection to each gateway and replica.
type connections struct {
	dial func(addr string) (*grpc.ClientConn, error)

	mu   sync.Mutex             // guards open and its values
	open map[string]*connection // by address
}

type connection struct {
	*grpc.ClientConn
	users  int
	usedAt time.Time
}

// take returns a connection that stays open until release is called.
func (c *connections) take(addr string) (_ *grpc.ClientConn, release func(), _ error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for other, conn := range c.open {
		if conn.users == 0 && time.Since(conn.usedAt) > keepUnusedFor {
			conn.Close()
			delete(c.open, other)
		}
	}
	conn := c.open[addr]
	if conn == nil {
		dialled, err := c.dial(addr)
		if err != nil {
			return nil, nil, err
		}
		conn = &connection{ClientConn: dialled}
		c.open[addr] = conn
	}
	conn.users++
	return conn.ClientConn, func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		conn.users, conn.usedAt = conn.users-1, time.Now()
	}, nil
}

func (c *connections) close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, conn := range c.open {
		conn.Close()
	}
}
