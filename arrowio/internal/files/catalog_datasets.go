package files

import (
	"encoding/json"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"jfa-pipe/arrowio/internal/problem"
	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/store"
)

const maxStateBytes = 64 << 20

// savedDataset reads a folder of Hugging Face's datasets, in which map and filter leave copies of the rows.
func savedDataset(l *lister, dir string) (*catalog, error) {
	if _, found, err := l.has(dir, "dataset_info.json"); !found {
		return nil, err
	}
	root := store.Canonical(dir)
	c := &catalog{name: "the Hugging Face dataset " + problem.Printable(dir)}
	// A file that is named alone is meant, be it a cache.
	c.claims = func(path string) bool { return !l.single && store.Parent(path) == root && extension(path) == ".arrow" }
	state, saved, err := l.has(dir, "state.json")
	if err != nil {
		return nil, err
	}
	if !saved {
		return downloadedDataset(l, dir, c)
	}
	var lists struct {
		Data    []struct{ Filename string } `json:"_data_files"`
		Indices []any                       `json:"_indices_data_files"`
	}
	if err := l.readJSON(state.Path, &lists); err != nil {
		return nil, err
	}
	if lists.Data == nil || len(lists.Indices) > 0 {
		return nil, saveAgain(state.Path, "it is from an early version of datasets")
	}
	for _, file := range lists.Data {
		if !filepath.IsLocal(file.Filename) {
			return nil, saveAgain(state.Path, "it names a file outside its folder")
		}
		c.listed = append(c.listed, Part{Entry: store.Entry{Path: store.Join(dir, file.Filename)}})
	}
	return c, nil
}

// downloadedDataset is a folder in the library's own cache, which has no list.
func downloadedDataset(l *lister, dir string, c *catalog) (*catalog, error) {
	entries, err := l.readDir(dir)
	for _, e := range entries {
		if extension(e.Path) == ".arrow" && !strings.HasPrefix(e.Name(), "cache-") {
			c.listed = append(c.listed, Part{Entry: e})
		}
	}
	if len(c.listed) == 0 {
		return nil, err
	}
	return c, nil
}

// savedSplits reads a DatasetDict, whose folder may still hold the splits of an earlier save.
func savedSplits(l *lister, dir string) (*catalog, error) {
	list, found, err := l.has(dir, "dataset_dict.json")
	if !found {
		return nil, err
	}
	var dict struct{ Splits []string }
	if err := l.readJSON(list.Path, &dict); err != nil {
		return nil, err
	}
	c := &catalog{name: "the Hugging Face dataset " + problem.Printable(dir), claims: func(string) bool { return false }}
	// By name, as other folders are read.
	for _, split := range slices.Sorted(slices.Values(dict.Splits)) {
		one, err := savedDataset(l, store.Join(dir, split))
		if err != nil {
			return nil, err
		}
		if one == nil || !filepath.IsLocal(split) {
			return nil, saveAgain(list.Path, "its split "+strconv.Quote(split)+" is missing")
		}
		c.listed = append(c.listed, one.listed...)
	}
	return c, nil
}

func (l *lister) readJSON(path string, into any) error {
	text, err := store.ReadFile(l.ctx, path, maxStateBytes)
	if err != nil {
		return problem.Blame(problem.Printable(path), err)
	}
	if err := json.Unmarshal(text, into); err != nil {
		return saveAgain(path, "it is damaged: "+err.Error())
	}
	return nil
}

func saveAgain(path, why string) error {
	return fault.Input("%s: %s; load the dataset and call save_to_disk again", problem.Printable(path), why)
}
