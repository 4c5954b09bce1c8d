// Package delta finds the files of a Delta table's current version, as PROTOCOL.md of delta-io/delta lays down.
package delta

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"

	"jfa-pipe/arrowio/internal/problem"
	"jfa-pipe/internal/store"
)

// LogFolder is what makes a folder a Delta table.
const LogFolder = "_delta_log"

var (
	commitName = regexp.MustCompile(`^(\d{20})\.json$`)
	// A checkpoint is one file, with or without a UUID, or part o of p.
	checkpointName = regexp.MustCompile(`^(\d{20})\.checkpoint(?:\.\d{10}\.(\d{10})|(\.[0-9a-fA-F-]{36}))?\.(parquet|json)$`)
)

// Read replays the log of the table at root.
func Read(ctx context.Context, root string) (*Snapshot, error) {
	log := store.Join(root, LogFolder)
	entries, err := store.ReadDir(ctx, log)
	if err != nil {
		return nil, problem.Blame(problem.Printable(log), err)
	}
	checkpoint, commits, err := segment(entries)
	if err != nil {
		return nil, problem.Blame(problem.Printable(log), err)
	}
	s := newState()
	for _, entry := range checkpoint {
		if err := s.replayFile(ctx, entry.Path); err != nil {
			return nil, err
		}
	}
	for _, sidecar := range s.sidecars {
		if err := s.replayFile(ctx, store.Join(store.Join(log, "_sidecars"), store.Base(sidecar))); err != nil {
			return nil, err
		}
	}
	for _, entry := range commits {
		if err := s.replayFile(ctx, entry.Path); err != nil {
			return nil, err
		}
	}
	snapshot, err := s.snapshot(root)
	return snapshot, problem.Blame(problem.Printable(root), err)
}

// segment picks the newest whole checkpoint, if there is one, and the commits after it.
func segment(entries []store.Entry) (checkpoint, commits []store.Entry, err error) {
	type set struct {
		version int64
		parts   int
		uuid    string
	}
	byVersion, sets := map[int64]store.Entry{}, map[set][]store.Entry{}
	from := int64(0)
	for _, entry := range entries {
		if m := commitName.FindStringSubmatch(entry.Name()); m != nil {
			version, _ := strconv.ParseInt(m[1], 10, 63) // An absurd one leaves a gap.
			byVersion[version] = entry
		} else if m := checkpointName.FindStringSubmatch(entry.Name()); m != nil && entry.Size > 0 {
			version, _ := strconv.ParseInt(m[1], 10, 63)
			parts, _ := strconv.Atoi(m[2])
			key := set{version, max(parts, 1), m[3] + m[4]}
			if sets[key] = append(sets[key], entry); len(sets[key]) == key.parts && version >= from {
				checkpoint, from = sets[key], version+1
			}
		}
	}
	for _, version := range slices.Sorted(maps.Keys(byVersion)) {
		switch next := from + int64(len(commits)); {
		case version == next:
			commits = append(commits, byVersion[version])
		case version > next:
			return nil, nil, fmt.Errorf("the Delta log lacks version %d, and has no whole checkpoint after it; copy or restore the whole table", next)
		}
	}
	if len(checkpoint)+len(commits) == 0 {
		return nil, nil, errors.New("the Delta log has no commit; check the step that writes the table")
	}
	return checkpoint, commits, nil
}
