package main

import (
	"fmt"
	"math"
	"os"
	"syscall"
)

// addressSpace returns what ulimit -v and -d leave for a fit, or 0 if neither is set.
func addressSpace() int64 {
	var pages struct{ all, resident, shared, code, libraries, data int64 }
	statm, _ := os.ReadFile("/proc/self/statm") // Without it, nothing counts as taken.
	_, _ = fmt.Sscan(string(statm), &pages.all, &pages.resident, &pages.shared, &pages.code, &pages.libraries, &pages.data)
	left := int64(math.MaxInt64)
	for resource, taken := range map[int]int64{syscall.RLIMIT_AS: pages.all, syscall.RLIMIT_DATA: pages.data} {
		var limit syscall.Rlimit
		if syscall.Getrlimit(resource, &limit) == nil && limit.Cur < 1<<60 {
			left = min(left, int64(limit.Cur)-taken*int64(os.Getpagesize()))
		}
	}
	if left == math.MaxInt64 {
		return 0
	}
	// The heap has its first arena already. It grows by whole ones, and never gives their addresses back.
	const arena = 64 << 20
	return (max(left, 0)/arena+1)*arena*3/4 + outsideGo
}
