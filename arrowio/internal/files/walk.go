package files

import (
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"jfa-pipe/arrowio/internal/problem"
	"jfa-pipe/internal/store"
)

// sidecarExtensions mark the files that describe a data set and are no part of it.
var sidecarExtensions = []string{".crc", ".html", ".json", ".log", ".md", ".txt", ".yaml", ".yml"}

// hidden reports the names that Spark and Hive pass over, such as _SUCCESS.
func hidden(name string, folder bool) bool {
	partition := folder && strings.Contains(name, "=")
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "_") && !partition
}

func isPattern(s string) bool { return strings.ContainsAny(s, "*?[") }

func isMissing(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR)
}

// readDir lists a folder once, so that all that is decided about it rests on one look.
func (l *lister) readDir(dir string) (_ []store.Entry, err error) {
	key := store.Canonical(dir)
	entries, known := l.folders[key]
	if !known {
		if entries, err = store.ReadDir(l.ctx, dir); err != nil {
			return nil, problem.Blame(problem.Printable(dir), err)
		}
		l.folders[key] = entries
	}
	entries = slices.Clone(entries)
	for i, e := range entries {
		entries[i].Path = store.Join(dir, e.Name())
	}
	return entries, nil
}

// walk adds the files at or under an entry, following links but not their cycles.
func (l *lister) walk(entry store.Entry, ancestors []store.Entry) error {
	switch {
	case entry.Broken != nil:
		return problem.Blame(problem.Printable(entry.Path), entry.Broken)
	case !entry.Dir && slices.Contains(sidecarExtensions, extension(entry.Path)):
		l.sidecars = append(l.sidecars, entry.Path)
		return nil
	case !entry.Dir && !entry.Pipe && entry.Size == 0:
		l.empty = append(l.empty, entry.Path)
		return nil
	case !entry.Dir:
		l.found = append(l.found, Part{Entry: entry, depth: len(ancestors)})
		return nil
	case slices.ContainsFunc(ancestors, func(a store.Entry) bool { return store.Same(a, entry) }):
		return nil
	}
	entries, err := l.readDir(entry.Path)
	if err != nil {
		return err
	}
	switch c, err := l.catalogAt(entry.Path); {
	case err != nil:
		return err
	case c != nil:
		parts, err := c.parts(l)
		l.found = append(l.found, parts...)
		return err
	}
	for _, e := range entries {
		if err == nil && !hidden(e.Name(), e.Dir) {
			err = l.walk(e, append(ancestors, entry))
		}
	}
	return err
}

func (l *lister) glob(pattern string) error {
	root := filepath.VolumeName(pattern)
	if store.IsURL(pattern) {
		for root = pattern; store.Parent(root) != root; {
			root = store.Parent(root)
		}
	}
	segments := strings.Split(filepath.ToSlash(pattern[len(root):]), "/")
	if !store.IsURL(root) {
		if segments[0] == "" {
			root += string(filepath.Separator)
		}
		root = filepath.Clean(root)
	}
	// A policy may allow listing only the folders below the pattern's literal start.
	for len(segments) > 0 && !isPattern(segments[0]) {
		root, segments = store.Join(root, segments[0]), segments[1:]
	}
	return l.matchAt(root, segments, nil)
}

func (l *lister) matchAt(path string, segments []string, ancestors []store.Entry) error {
	entry, err := store.Stat(l.ctx, path)
	switch {
	case isMissing(err):
		return nil
	case err != nil:
		return err
	}
	return l.match(entry, segments, ancestors)
}

// match adds what the remaining segments of a glob find under an entry; ** stands for any number of folders.
func (l *lister) match(entry store.Entry, segments []string, ancestors []store.Entry) error {
	switch {
	case isMissing(entry.Broken):
		return nil
	case len(segments) == 0 || len(segments) == 1 && segments[0] == "**":
		return l.walk(entry, ancestors)
	case !entry.Dir || slices.ContainsFunc(ancestors, func(a store.Entry) bool { return store.Same(a, entry) }):
		return nil
	case segments[0] == "":
		return l.match(entry, segments[1:], ancestors)
	case !isPattern(segments[0]):
		return l.matchAt(store.Join(entry.Path, segments[0]), segments[1:], append(ancestors, entry))
	case segments[0] == "**":
		if err := l.match(entry, segments[1:], ancestors); err != nil {
			return err
		}
	}
	entries, err := l.readDir(entry.Path)
	for _, e := range entries {
		rest := segments[1:]
		matched, badPattern := filepath.Match(segments[0], e.Name())
		if segments[0] == "**" {
			matched, rest = e.Dir && !e.Link, segments
		}
		if err == nil {
			err = badPattern
		}
		if err == nil && matched && (!hidden(e.Name(), e.Dir) || hidden(segments[0], false)) {
			err = l.match(e, rest, append(ancestors, entry))
		}
	}
	return err
}
