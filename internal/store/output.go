package store

import (
	"context"
	"io"
	"path"
	"slices"
	"strings"

	"jfa-pipe/internal/atomicfs"
	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/store/s3"
)

// A Check decides whether the existing target may be replaced. It runs when staging starts and again at Commit.
type Check = atomicfs.Check

// Unfinished is the object that marks a prefix from StageDir until Commit or Abort has ended.
const Unfinished = s3.Unfinished

// A StagedDir is a folder that nobody sees before Commit. In a bucket its files then appear one by one, in the order of writing.
type StagedDir interface {
	// WriteFile is safe to call concurrently. Once it has failed, Commit fails too.
	WriteFile(name string, write func(io.Writer) error) error
	Commit() error
	// Abort does nothing after Commit.
	Abort()
}

// A StagedFile appears whole at Commit, or not at all.
type StagedFile interface {
	io.Writer
	Commit() error
	Abort()
}

// StageDir fails at once if target cannot be written.
func StageDir(ctx context.Context, target string, check Check) (StagedDir, error) {
	if !IsURL(target) {
		return atomicfs.StageDir(target, check)
	}
	at, err := locate(target)
	if err != nil {
		return nil, fault.Input("cannot write %s: %w", target, err)
	}
	return at.StageDir(ctx, func() error { return check(target) })
}

// StageFile is StageDir for a file.
func StageFile(ctx context.Context, target string, check Check) (StagedFile, error) {
	if !IsURL(target) {
		return atomicfs.StageFile(target, check)
	}
	at, err := locate(target)
	if err != nil {
		return nil, fault.Input("cannot write %s: %w", target, err)
	}
	return at.StageFile(ctx, func() error { return check(target) })
}

// CheckParquetName refuses a name that promises another format, whose readers would take Parquet for garbage.
func CheckParquetName(target string) error {
	others := []string{".csv", ".tsv", ".txt", ".json", ".jsonl", ".ndjson", ".xlsx", ".npy", ".npz", ".arrow", ".feather", ".orc", ".avro", ".gz", ".zst", ".zip"}
	name := strings.ToLower(target)
	if extension := path.Ext(name); slices.Contains(others, extension) && !strings.Contains(Base(name), ".parquet.") {
		return fault.Input("%s would hold Parquet, not what %s promises; end its name in .parquet. For CSV, follow with:\n"+
			`  duckdb -c "COPY (FROM 'FILE.parquet') TO 'FILE.csv'"`, target, extension)
	}
	return nil
}
