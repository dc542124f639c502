//go:build !linux

package record

import "os"

func syncFile(file *os.File) error { return file.Sync() }
