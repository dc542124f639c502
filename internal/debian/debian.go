// Package debian lets tests run real servers and browsers that a machine may not have.
package debian

import (
	"net"
	"os"
	"os/exec"
	"strconv"
	"testing"
	"time"
)

// Program returns a program's path. Without it the test is skipped, or fails
// when $AMBULA_TEST_DATA_REQUIRED is set, as it is in CI.
func Program(tb testing.TB, name string) string {
	tb.Helper()
	path, err := exec.LookPath(name)
	if err != nil && os.Getenv("AMBULA_TEST_DATA_REQUIRED") != "" {
		tb.Fatal(err)
	} else if err != nil {
		tb.Skipf("install %s to run this test", name)
	}
	return path
}

// Redis starts a redis-server on loopback, which ends with the test or when it is killed.
func Redis(tb testing.TB) (url string, kill func()) {
	tb.Helper()
	program := Program(tb, "redis-server")
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	addr := free.Addr().(*net.TCPAddr)
	free.Close()
	server := exec.Command(program, "--bind", "127.0.0.1", "--port", strconv.Itoa(addr.Port), "--save", "", "--dir", tb.TempDir())
	if err := server.Start(); err != nil {
		tb.Fatal(err)
	}
	kill = func() { _, _ = server.Process.Kill(), server.Wait() } // it may have ended
	tb.Cleanup(kill)
	for deadline := time.Now().Add(30 * time.Second); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if conn, err := net.Dial("tcp", addr.String()); err == nil {
			conn.Close()
			return "redis://" + addr.String(), kill
		}
	}
	tb.Fatal("redis-server does not listen")
	return "", nil
}
