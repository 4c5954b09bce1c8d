package kernel_test

import (
	"encoding/binary"
	"hash/crc32"
	"testing"

	"jfa-pipe/internal/kernel"
	"jfa-pipe/internal/kernel/sample"
)

// No machine has both the amd64 and the arm64 paths, so each is held to these
// checksums. A change to a kernel's order of terms must be made in both generators.
var checksums = map[string]uint32{
	"FromPanel":   0x6def0da7,
	"Gather":      0x5569e438,
	"Gram":        0xb082cb6d,
	"LaneArgMin":  0x008f0f98,
	"LaneCombine": 0x0d3947ee,
	"LaneDot":     0xf3635862,
	"LaneMax":     0xf31e4de9,
	"LaneRatio":   0x1534a51a,
	"LaneRoot":    0xefab18ad,
	"MatMul":      0x3f27ecce,
	"ScatterAdd":  0xe2a94ea1,
	"SparseAdd":   0x5ebde7a2,
	"SparseMul":   0x1934e7ce,
	"Sweep":       0x5a31c377,
	"TensorMul":   0x3c9480b9,
	"ToPanel":     0x91972e20,
}

func TestAssemblyGivesTheSameBitsOnEveryProcessor(t *testing.T) {
	kernel.EachPath(func() {
		if kernel.Path() == "go" {
			return
		}
		got := map[string]uint32{}
		for _, rank := range kernel.AwkwardRanks {
			for _, call := range sample.Calls(rank) {
				call.Run()
				bytes, err := binary.Append(nil, binary.LittleEndian, call.Out)
				if err != nil {
					t.Fatal(err)
				}
				got[call.Name] = crc32.Update(got[call.Name], crc32.IEEETable, bytes)
			}
		}
		for name, sum := range got {
			if sum != checksums[name] {
				t.Errorf("%s: %s has checksum 0x%08x, want 0x%08x", kernel.Path(), name, sum, checksums[name])
			}
		}
	})
}
