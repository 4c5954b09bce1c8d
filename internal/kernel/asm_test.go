package kernel

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

// A machine with AVX-512 would run such a kernel and pass every other test.
func TestAVX2KernelsUseNoAVX512(t *testing.T) {
	source, err := os.ReadFile("asm_amd64.s")
	if err != nil {
		t.Fatal(err)
	}
	onlyAVX512 := regexp.MustCompile(`\b([XY](1[6-9]|[23]\d)|Z\d+|K\d)\b|AVX512`)
	checked := 0
	for _, function := range strings.Split(string(source), "// func ") {
		if name, _, _ := strings.Cut(function, "("); strings.HasSuffix(name, "AVX2") {
			checked++
			if found := onlyAVX512.FindString(function); found != "" {
				t.Errorf("%s uses %s", name, found)
			}
		}
	}
	if checked == 0 {
		t.Error("found no AVX2 kernel")
	}
}

// Linux leaves R18 alone, so a kernel that used it would fail only on macOS and Windows.
func TestNEONKernelsUseNoReservedRegister(t *testing.T) {
	source, err := os.ReadFile("asm_arm64.s")
	if err != nil {
		t.Fatal(err)
	}
	if found := regexp.MustCompile(`\b([Rx](18|2[7-9]|30)(_PLATFORM)?|g|LR)\b`).Find(source); found != nil {
		t.Errorf("a kernel uses %s", found)
	}
}
