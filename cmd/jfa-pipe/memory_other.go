//go:build !linux

package main

// addressSpace is 0, as only Linux enforces ulimit -v.
func addressSpace() int64 { return 0 }
