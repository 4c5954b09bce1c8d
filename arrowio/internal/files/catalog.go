package files

import (
	"errors"
	"io/fs"
	"slices"

	"jfa-pipe/arrowio/internal/problem"
	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/store"
)

// A catalog is a folder's own list of its files. Other files there hold rows that are deleted or replaced.
type catalog struct {
	// name completes "the current files of".
	name string
	// listed have only their Path, Keys and Declared, until parts has looked them up.
	listed []Part
	// claims reports whether a file below the folder would be listed if it were current. Nil claims all.
	claims func(path string) bool
	// refusal is the error of a table that cannot be read.
	refusal error

	byPath map[string]Part
}

// catalogs each return nil for a folder that is not of their kind.
var catalogs = []func(l *lister, dir string) (*catalog, error){deltaTable, icebergTable, hudiTable, savedDataset, savedSplits}

func (l *lister) catalogAt(dir string) (c *catalog, err error) {
	key := store.Canonical(dir)
	if c, known := l.catalogs[key]; known {
		return c, nil
	}
	for _, open := range catalogs {
		if c, err = open(l, dir); c != nil || err != nil {
			break
		}
	}
	l.catalogs[key] = c
	return c, err
}

func (l *lister) isCatalogued(dir string) bool { return l.catalogs[store.Canonical(dir)] != nil }

// has looks a name up in a folder. It does not list one that lies above the input, which may be huge or forbidden.
func (l *lister) has(dir, name string) (store.Entry, bool, error) {
	if entries, known := l.folders[store.Canonical(dir)]; known {
		at := slices.IndexFunc(entries, func(e store.Entry) bool { return e.Name() == name })
		if at < 0 {
			return store.Entry{}, false, nil
		}
		return entries[at], true, nil
	}
	entry, err := store.Stat(l.ctx, store.Join(dir, name))
	if isMissing(err) || errors.Is(err, fs.ErrPermission) {
		return entry, false, nil
	}
	return entry, err == nil, problem.Blame(problem.Printable(dir), err)
}

// parts returns the catalog's files as they are now.
func (c *catalog) parts(l *lister) (parts []Part, err error) {
	folders := map[string]map[string]store.Entry{}
	for _, p := range c.listed {
		dir := store.Parent(p.Path)
		if folders[dir] == nil {
			folders[dir] = map[string]store.Entry{}
			entries, err := l.readDir(dir)
			if err != nil && !isMissing(err) {
				return nil, err
			}
			for _, e := range entries {
				folders[dir][e.Name()] = e
			}
		}
		entry, found := folders[dir][store.Base(p.Path)]
		if !found || entry.Broken != nil {
			return nil, fault.Input("%s is missing, but is among the current files of %s; copy or restore the whole folder", p, c.name)
		}
		p.Entry, p.listed = entry, true
		parts = append(parts, p)
	}
	return parts, c.refusal
}

// withoutStale holds to their catalog the files that were named inside one, or found by a glob.
func (l *lister) withoutStale(parts []Part) (current []Part, err error) {
	var stale []string
	var owner *catalog
	for _, p := range parts {
		if p.Pipe || p.listed {
			current = append(current, p)
			continue
		}
		path := store.Canonical(p.Path)
		c, err := l.catalogAbove(path)
		switch {
		case err != nil:
			return nil, err
		case c == nil:
			current = append(current, p)
		case c.refusal != nil:
			return nil, c.refusal
		default:
			if listed, found := c.find(path); found {
				p.Keys, p.Declared, p.listed = listed.Keys, listed.Declared, true
				current = append(current, p)
			} else {
				stale, owner = append(stale, p.Path), c
			}
		}
	}
	switch {
	case len(stale) > 0 && len(current) == 0:
		return nil, fault.Input("%s: not among the current files of %s, so the rows may be deleted or replaced; name that folder, or copy the file out of it",
			problem.Abridge(stale, 3), owner.name)
	case len(stale) > 0:
		l.notes.Warn("skipped %s not among the current files of %s: %s", problem.Count(len(stale), "file"), owner.name, problem.Abridge(stale, 3))
	}
	return current, nil
}

// catalogAbove returns the nearest catalog that claims a canonical path, or nil.
func (l *lister) catalogAbove(path string) (*catalog, error) {
	for dir := path; store.Parent(dir) != dir; {
		dir = store.Parent(dir)
		if c, err := l.catalogAt(dir); err != nil || c != nil && (c.claims == nil || c.claims(path)) {
			return c, err
		}
	}
	return nil, nil
}

func (c *catalog) find(path string) (Part, bool) {
	if c.byPath == nil {
		c.byPath = map[string]Part{}
		for _, p := range c.listed {
			c.byPath[store.Canonical(p.Path)] = p
		}
	}
	p, found := c.byPath[path]
	return p, found
}
