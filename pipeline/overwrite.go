package pipeline

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"

	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/store"
)

// outputGuard decides what an output may replace.
type outputGuard struct {
	ctx       context.Context
	out       string
	overwrite bool
}

// checkFolder allows an empty folder and, with overwrite, one that holds a run
// and nothing else. The run may be damaged or newer, but must list its files.
func (g *outputGuard) checkFolder(existing string) error {
	entries, err := store.ReadDir(g.ctx, existing)
	if err != nil {
		return unreadable(g.out, err)
	}
	// What a fit left in a bucket as it died may go, but not a run that is still whole.
	named := func(name string) func(store.Entry) bool { return func(e store.Entry) bool { return e.Name() == name } }
	if slices.ContainsFunc(entries, named(store.Unfinished)) {
		hasModel := slices.ContainsFunc(entries, named(modelFile))
		entries = slices.DeleteFunc(entries, func(e store.Entry) bool {
			return e.Name() == store.Unfinished || isRunFile(e.Name()) && (!hasModel || e.Name() != modelFile)
		})
	}
	if len(entries) == 0 {
		return nil
	}
	var run struct {
		FormatVersion int               `json:"format_version"`
		Files         map[string]string `json:"files"`
	}
	text, err := readManifest(g.ctx, existing)
	if fault.IsPassing(err) {
		return unreadable(g.out, err)
	}
	if err != nil || json.Unmarshal(text, &run) != nil || run.FormatVersion < 1 || run.Files[labelsFile] == "" {
		return fault.Input("%s exists and has no readable %s from jfa-pipe, so not even --overwrite replaces it; choose another --out, or remove it yourself", g.out, modelFile)
	}
	for _, entry := range entries {
		if name := entry.Name(); entry.Dir || name != modelFile && run.Files[name] == "" {
			return fault.Input("%s holds %s, which is no part of its run, so not even --overwrite replaces it; move that away, or choose another --out", g.out, name)
		}
	}
	if !g.overwrite {
		return fault.Input("%s already holds a run; pass --overwrite to replace it", g.out)
	}
	return nil
}

// checkFile allows an empty file and, with overwrite, any other.
func (g *outputGuard) checkFile(existing string) error {
	entry, err := store.Stat(g.ctx, existing)
	if err != nil {
		return unreadable(g.out, err)
	}
	if entry.Size == 0 || g.overwrite {
		return nil
	}
	return fault.Input("%s exists; pass --overwrite to replace it", g.out)
}

// protect fails if the output is, or holds, one of the files that are being read.
func (g *outputGuard) protect(inputs []string) error {
	destroys := func(input string) error {
		return fault.Input("writing %s would destroy the input %s; choose another --out", g.out, input)
	}
	if out := store.Canonical(g.out); store.IsURL(out) {
		for _, input := range inputs {
			if path := store.Canonical(input); path == out || store.Parent(path) == out {
				return destroys(input)
			}
		}
		return nil
	}
	paths := []string{g.out}
	entries, _ := os.ReadDir(g.out) // None, unless it is a folder.
	for _, entry := range entries {
		paths = append(paths, g.out+string(filepath.Separator)+entry.Name())
	}
	var doomed []os.FileInfo
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			doomed = append(doomed, info)
		}
	}
	if len(doomed) == 0 {
		return nil
	}
	for _, input := range inputs {
		info, err := os.Stat(input)
		if input == "-" {
			info, err = os.Stdin.Stat()
		}
		for _, file := range doomed {
			if err == nil && os.SameFile(info, file) {
				return destroys(input)
			}
		}
	}
	return nil
}
