package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

const (
	// outsideGo is resident memory that Go's own limit does not count: mostly the program's code.
	outsideGo = 32 << 20
	// minGarbage is how much garbage may always pile up between collections.
	minGarbage = 32 << 20
	// heapFloor is the runtime's smallest heap goal at GOGC=100.
	heapFloor = 4 << 20
)

// availableMemory returns the container's limit or the machine's memory,
// whichever is lower, or 0 if neither is known.
func availableMemory() int64 {
	var least int64
	for _, source := range []memlimit.Provider{memlimit.FromCgroup, memlimit.FromSystem} {
		if limit, err := source(); err == nil && int64(limit) > 0 && (least == 0 || int64(limit) < least) {
			least = int64(limit)
		}
	}
	return least
}

// limitMemory holds the garbage collector to limit bytes, unless that is 0.
// GOMEMLIMIT and GOGC are respected.
func limitMemory(limit int64) {
	if limit > 0 {
		debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), max(limit-outsideGo, outsideGo)))
	}
	if os.Getenv("GOGC") == "" {
		paceCollector(struct{}{})
	}
}

// paceCollector runs again after each collection. Go would let the heap double,
// but a large heap here is mostly numbers, which cost nothing to collect around;
// so garbage may only grow with the part that must be scanned.
func paceCollector(struct{}) {
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"}}
	metrics.Read(samples)
	live, scanned := max(samples[0].Value.Uint64(), heapFloor), samples[1].Value.Uint64()
	debug.SetGCPercent(int(max(2, 100*max(minGarbage, scanned)/live)))
	runtime.AddCleanup(new([64]byte), paceCollector, struct{}{})
}
