package files

import (
	"context"
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"jfa-pipe/arrowio/internal/problem"
	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/store"
)

// A Part is one file or stream of the input.
type Part struct {
	store.Entry
	Keys []PartitionKey
	// Declared lists the columns of its table. One that the file lacks is null.
	Declared []string

	// listed marks one that a catalog named, which gives it its keys and its place in the order.
	listed bool
	// depth counts the folders between it and its argument.
	depth int
}

// Stdin is the part "-".
func Stdin() Part { return Part{Entry: store.Entry{Path: "-", Pipe: true}} }

func (p Part) String() string {
	if p.Path == "-" {
		return "standard input"
	}
	return problem.Printable(p.Path)
}

// lister turns arguments into parts.
type lister struct {
	ctx   context.Context
	notes *problem.Notes
	// several reports more than one argument, as when a shell has expanded a glob.
	several bool
	// single reports that one argument names one file.
	single bool
	// folders and catalogs remember, by canonical path, what is known of each folder.
	folders  map[string][]store.Entry
	catalogs map[string]*catalog

	// found, empty and sidecars belong to the current argument.
	found           []Part
	empty, sidecars []string
}

// List keeps the order of the arguments, and sorts by path within each.
func List(ctx context.Context, inputs []string, notes *problem.Notes) (parts []Part, err error) {
	if len(inputs) == 0 {
		return nil, fault.Input("no input: name a file, a folder, a glob, or - for standard input")
	}
	l := lister{ctx: ctx, notes: notes, several: len(inputs) > 1, folders: map[string][]store.Entry{}, catalogs: map[string]*catalog{}}
	for i, input := range inputs {
		if input == "-" && slices.Contains(inputs[:i], "-") {
			return nil, fault.Input("standard input (-) is named twice")
		}
		l.found, l.empty, l.sidecars = nil, nil, nil
		if err := l.list(input); err != nil {
			return nil, problem.Blame(problem.Printable(input), err)
		}
		if len(l.empty) > 0 {
			notes.Warn("skipped %s of 0 bytes: %s", problem.Count(len(l.empty), "file"), problem.Abridge(l.empty, 3))
		}
		if len(l.sidecars) > 0 {
			notes.Warn("skipped what looks like notes, not data: %s", problem.Abridge(l.sidecars, 3))
		}
		parts = append(parts, l.found...)
	}
	if parts, err = l.withoutStale(parts); err != nil {
		return nil, err
	}
	if len(parts) == 0 {
		return nil, fault.Input("%s: no data is there", problem.Abridge(inputs, 3))
	}
	findPartitionKeys(parts)
	return withoutRepeats(parts, notes), nil
}

func (l *lister) list(input string) error {
	if input == "-" {
		l.found = []Part{Stdin()}
		return nil
	}
	entry, err := store.Stat(l.ctx, input)
	switch {
	case err != nil && isPattern(input) && (!store.IsURL(input) || errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrPermission)):
		err = l.glob(input)
	case err != nil:
	case entry.Dir:
		err = l.walk(entry, nil)
	case l.several && !entry.Pipe && entry.Size == 0:
		if !hidden(entry.Name(), false) {
			l.empty = []string{input}
		}
		return nil
	default:
		l.found, l.single = []Part{{Entry: entry}}, !l.several
	}
	if err != nil {
		return err
	}
	if len(l.found) == 0 && !l.several && l.isCatalogued(input) {
		return errors.New("the table is empty: its current version has no file")
	}
	// A shell's table/* names the log too.
	if len(l.found)+len(l.empty) == 0 && (!l.several || !hidden(entry.Name(), entry.Dir) && !l.isCatalogued(input)) {
		return errors.New("no file of data is there")
	}
	if !slices.ContainsFunc(l.found, func(p Part) bool { return p.listed }) {
		slices.SortFunc(l.found, func(a, b Part) int { return strings.Compare(filepath.ToSlash(a.Path), filepath.ToSlash(b.Path)) })
		l.found = slices.CompactFunc(l.found, func(a, b Part) bool { return a.Path == b.Path })
	}
	if entry.Dir {
		return checkOneKind(l.found)
	}
	return nil
}

// checkOneKind refuses a folder that holds a table and, most likely, its copy in another format.
func checkOneKind(parts []Part) error {
	kindOf := func(p Part) string {
		switch extension(strings.TrimSuffix(strings.TrimSuffix(p.Path, ".gz"), ".zst")) {
		case ".csv", ".tsv":
			return "text"
		case ".npy", ".npz":
			return "NumPy"
		}
		return "Arrow"
	}
	for _, p := range parts {
		if kindOf(p) != kindOf(parts[0]) {
			return fault.Input("%s and %s differ in format, and may hold the same rows; choose with a glob such as '*%s', or name each file",
				parts[0], p, problem.Printable(extension(p.Path)))
		}
	}
	return nil
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// withoutRepeats keeps one name of each file. Under two partition keys, a file stands for different rows.
func withoutRepeats(parts []Part, notes *problem.Notes) (distinct []Part) {
	alike := map[any][]int{}
	var skipped []string
	for _, p := range parts {
		places := alike[p.Identity()]
		at := slices.IndexFunc(places, func(n int) bool { return store.Same(distinct[n].Entry, p.Entry) && keysAgree(distinct[n].Keys, p.Keys) })
		if at < 0 || p.Path == "-" {
			alike[p.Identity()], distinct = append(places, len(distinct)), append(distinct, p)
			continue
		}
		if kept := &distinct[places[at]]; len(p.Keys) > len(kept.Keys) {
			*kept, p = p, *kept
		}
		skipped = append(skipped, p.Path)
	}
	if len(skipped) > 0 {
		notes.Warn("skipped %s that the input already has, by the same name or another: %s", problem.Count(len(skipped), "file"), problem.Abridge(skipped, 3))
	}
	return distinct
}
