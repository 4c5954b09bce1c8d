package store

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/store/s3test"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func noise(n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

func TestAnyReadOfAnObjectGivesItsBytes(t *testing.T) {
	bucket, rng := s3test.New(t), rand.New(rand.NewPCG(1, 2))
	for _, size := range []int{1, 1000, 3 << 20} {
		data := noise(size)
		file, err := OpenPath(t.Context(), bucket.Put("a b/ü+%20", data))
		must(t, err)
		for round := range 60 {
			if round%10 == 5 { // They may overlap, or reach beyond the end.
				ranges := make([][2]int64, rng.IntN(20))
				for n := range ranges {
					ranges[n] = [2]int64{rng.Int64N(int64(size)), rng.Int64N(300_000)}
				}
				file.Expect(ranges)
			}
			offset, got := rng.IntN(size), make([]byte, 1+rng.IntN(200_000))
			n, err := file.ReadAt(got, int64(offset))
			if want := data[offset:min(offset+len(got), size)]; !bytes.Equal(got[:n], want) || (n < len(got)) != errors.Is(err, io.EOF) {
				t.Fatalf("%d of %d bytes at %d of %d: %v", n, len(got), offset, size, err)
			}
		}
	}
}

func TestAFileThatIsRewrittenIsAnError(t *testing.T) {
	bucket, local := s3test.New(t), filepath.Join(t.TempDir(), "x")
	for path, write := range map[string]func([]byte){
		"s3://bucket/x": func(data []byte) { bucket.Put("x", data) },
		local:           func(data []byte) { must(t, os.WriteFile(local, data, 0o666)) },
	} {
		write(noise(1 << 20))
		must(t, errors.Join(os.WriteFile(local, noise(1<<20), 0o666), os.Chtimes(local, time.Time{}, time.Unix(1e9, 0))))
		entry, err := Stat(t.Context(), path)
		must(t, err)
		file, err := Open(t.Context(), entry)
		must(t, err)
		_, err = file.ReadAt(make([]byte, 10), 0)
		must(t, err)

		write(make([]byte, 1<<20))
		if n, err := file.ReadAt(make([]byte, 10), 900_000); n > 0 || !errors.Is(err, fault.ErrChanged) || !errors.Is(file.Cause(io.EOF), fault.ErrChanged) {
			t.Errorf("%s: read %d bytes, %v", path, n, err)
		}
		must(t, file.Close())
		if file, err = Open(t.Context(), entry); err == nil {
			_, err = file.ReadAt(make([]byte, 10), 0)
		}
		if !errors.Is(err, fault.ErrChanged) {
			t.Errorf("%s, opened after the change: %v", path, err)
		}
	}
}

func TestListingsAndUploadsOutlastAFlakyService(t *testing.T) {
	bucket := s3test.New(t)
	for n := range 1100 {
		bucket.Put(fmt.Sprintf("many/%04d", n), []byte("x"))
	}
	bucket.Put("many/sub/x", nil)
	bucket.Inject(s3test.Flaky())
	entries, err := ReadDir(t.Context(), "s3://bucket/many")
	if err != nil || len(entries) != 1101 || entries[1099].Path != "s3://bucket/many/1099" || !entries[1100].Dir {
		t.Fatalf("%d entries, %v", len(entries), err)
	}

	data := noise(9 << 20)
	file, err := StageFile(t.Context(), "s3://bucket/large", nil)
	must(t, err)
	_, err = file.Write(data)
	if must(t, err); slices.Contains(bucket.Keys(), "large") {
		t.Error("the object shows before Commit")
	}
	must(t, file.Commit())
	parts := slices.DeleteFunc(bucket.Requests(), func(r s3test.Request) bool { return !strings.Contains(r.Query, "partNumber") })
	if got, err := ReadFile(t.Context(), "s3://bucket/large", 1<<30); err != nil || !bytes.Equal(got, data) || len(parts) != 2 {
		t.Errorf("%d bytes in %d parts, %v", len(got), len(parts), err)
	}
}

func TestOtherSchemesAndMisleadingNamesAreRefused(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, target := range []string{"gs://b/x", "https://example.invalid/x", "file:///x"} {
		_, dirErr := StageDir(t.Context(), target, nil)
		_, fileErr := StageFile(t.Context(), target, nil)
		if left, _ := os.ReadDir("."); !fault.IsInput(dirErr) || !fault.IsInput(fileErr) || len(left) > 0 {
			t.Errorf("%s: %v, %v; left %v", target, dirErr, fileErr, left)
		}
	}
	for name, refused := range map[string]bool{"z.csv": true, "Z.TSV": true, "z.csv.gz": true, "z.parquet": false, "z.parquet.zst": false, "z": false, "a.csv/z": false} {
		if err := CheckParquetName(name); fault.IsInput(err) != refused {
			t.Errorf("%s: %v", name, err)
		}
	}
}
