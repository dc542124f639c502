package lsl

import "syscall"

// sharePort lets a socket be bound where others are. If it fails, so does the binding.
func sharePort(socket uintptr) {
	_ = syscall.SetsockoptInt(syscall.Handle(socket), syscall.SOL_SOCKET, syscall.SO_REUSEADDR, 1)
}
