package main

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"strings"

	"github.com/KimMachineGun/automemlimit/memlimit"

	"jfa-pipe/pipeline"
)

const (
	// outsideGo is resident memory that Go's own limit does not count: mostly the program's code.
	outsideGo = 32 << 20
	// minGarbage is how much garbage may always pile up between collections.
	minGarbage = 32 << 20
	// heapFloor is the runtime's smallest heap goal at GOGC=100.
	heapFloor = 4 << 20
)

var spaceAtStart = addressSpace()

// availableMemory returns the least of the container's limit, the machine's memory
// and what ulimit leaves, or 0 if none is known.
func availableMemory() int64 {
	least := spaceAtStart
	for _, source := range []memlimit.Provider{memlimit.FromCgroup, memlimit.FromSystem} {
		if limit, err := source(); err == nil && int64(limit) > 0 && (least == 0 || int64(limit) < least) {
			least = int64(limit)
		}
	}
	return least
}

// blameUlimit keeps a lack of address space, which another worker may not have, from looking like bad input.
func blameUlimit(err error, limit int64) error {
	if errors.Is(err, pipeline.ErrMemoryLimit) && limit == spaceAtStart {
		what, _, _ := strings.Cut(err.Error(), "; ")
		return fmt.Errorf("out of memory: %s, which is what ulimit -v or -d leaves; raise that", what)
	}
	return err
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
