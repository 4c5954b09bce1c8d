package spill

import (
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
)

func succeed(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestArraysRoundTripAndLeaveNoFile(t *testing.T) {
	dir := t.TempDir()
	wantEmptyDir := func() {
		if names, err := os.ReadDir(dir); err != nil || len(names) > 0 {
			t.Errorf("the folder holds %v (%v)", names, err)
		}
	}
	f, err := Create(dir)
	succeed(t, err)
	small, empty, large := InMemory([]uint16{1, 2, 3}), InMemory([]int32(nil)), InMemory([]float32{4, 5, 6, 7})
	succeed(t, small.MoveTo(f))
	succeed(t, empty.MoveTo(f))
	succeed(t, large.MoveTo(f))
	succeed(t, small.Update([]uint16{9, 8, 7}))
	large.Prefetch()
	if got, err := small.Slice(1, 3, new([]uint16)); err != nil || !slices.Equal(got, []uint16{8, 7}) {
		t.Errorf("got %v, %v", got, err)
	}
	if got, err := large.Slice(0, 3, new([]float32)); err != nil || !slices.Equal(got, []float32{4, 5, 6}) || f.Size() != 22 {
		t.Errorf("got %v, %v from %d bytes", got, err, f.Size())
	}
	if runtime.GOOS != "windows" {
		wantEmptyDir() // so even a killed process leaves nothing
	}
	succeed(t, f.Close())
	wantEmptyDir()
}

func TestFailedWriteNamesTheFolderAndKeepsTheData(t *testing.T) {
	dir := t.TempDir()
	f, err := Create(dir)
	succeed(t, err)
	succeed(t, f.Close())
	a := InMemory([]int32{1})
	if err := a.MoveTo(f); err == nil || !strings.Contains(err.Error(), dir) {
		t.Errorf("got %v", err)
	}
	if got, err := a.Slice(0, 1, nil); err != nil || got[0] != 1 {
		t.Errorf("got %v, %v", got, err)
	}
}
