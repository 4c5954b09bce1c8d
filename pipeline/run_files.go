package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/store"
)

func readManifest(ctx context.Context, dir string) ([]byte, error) {
	const mostBytes = 1 << 30
	path := store.Join(dir, modelFile)
	if !store.IsURL(dir) { // A pipe could block.
		if entry, err := store.Stat(ctx, path); err == nil && (entry.Pipe || entry.Dir) {
			return nil, fs.ErrNotExist
		}
	}
	return store.ReadFile(ctx, path, mostBytes)
}

// isRunFile reports whether a fit may write a file of that name.
func isRunFile(name string) bool {
	return slices.Contains([]string{
		modelFile, labelsFile, hFile, wFile, clustersFile, traceFile, featuresFile, basesFile, scoresFile, confusionFile,
		neighboursFile, ordinaryFile, usageFile, stopWordsFile, endingsFile, tensorFiles[0], tensorFiles[1],
	}, name) || slices.ContainsFunc(modeNames[:], func(mode string) bool { return name == "labels_"+mode+".parquet" })
}

// isUnfinished reports whether a fit is writing a run in a bucket, or died while it did.
func isUnfinished(dir string) bool {
	_, err := store.Stat(context.Background(), store.Join(dir, store.Unfinished))
	return err == nil
}

func errUnfinished(dir string) error {
	return fault.Passing("%s is not whole: a fit is publishing it, or died while it did; try again once a fit has finished", dir)
}

// unreadable blames the user for a path that cannot be read, unless a retry may help.
func unreadable(path string, err error) error {
	pathErr, fromSystem := errors.AsType[*fs.PathError](err)
	if fromSystem {
		err = pathErr.Err
	}
	if fault.IsPassing(err) || errors.Is(err, context.Canceled) || fromSystem && !errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("%s: %w", path, err)
	}
	return fault.Input("%s: %w", path, err)
}
