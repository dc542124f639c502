package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAnOperatorsDay(t *testing.T) {
	dir := t.TempDir()
	data, secrets, saved := filepath.Join(dir, "data"), filepath.Join(dir, "secrets"), filepath.Join(dir, "saved")
	expect := func(status int, words string, args ...string) {
		t.Helper()
		if e := run(t, args...); e.status != status || !strings.Contains(e.stdout+e.stderr, words) {
			t.Errorf("%v: status %d, want %d and %q in:\n%s%s", args, e.status, status, words, e.stdout, e.stderr)
		}
	}
	expect(0, "are made", "credentials", "--out", secrets)
	expect(0, "left as they are", "credentials", "--out", secrets)
	expect(2, "not the folder of gpd", "serve", "gpd", "--credentials", filepath.Join(secrets, "clinic"))

	s := serve(t, "--data", data)
	expect(0, "stimulator emulated is disarmed", "doctor", "--http", s.http, "--server", s.grpc, "--nats", s.nats, "--data", data)
	expect(0, "is stopped", "stop", "--server", s.grpc)
	expect(1, "another ambula", "backup", "--data", data)
	expect(0, "matches its hashes", "backup", "--nats", s.nats, "--out", saved)
	check(t, s.Process.Kill())
	expect(1, "nothing answers", "doctor", "--http", s.http)
	expect(0, "KV_AMBULA_PATIENTS", "restore", saved, "--data", filepath.Join(dir, "other"))
	check(t, os.Remove(filepath.Join(saved, "AMBULA_AUDIT.snapshot")))
	expect(1, "AMBULA_AUDIT.snapshot", "restore", saved, "--check")
}
