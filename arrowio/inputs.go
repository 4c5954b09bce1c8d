package arrowio

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"jfa-pipe/internal/fault"
)

// A part is one file or stream of the input.
type part struct {
	path string
	// pipe marks what can be read only once.
	pipe bool
	size int64
	keys []partitionKey
}

func (p part) String() string {
	if p.path == "-" {
		return "standard input"
	}
	return printable(p.path)
}

// sidecarExtensions mark the files that describe a data set and are no part of it.
var sidecarExtensions = []string{".crc", ".html", ".json", ".log", ".md", ".txt", ".yaml", ".yml"}

// lister turns arguments into parts.
type lister struct {
	notes *notes
	// found, empty and sidecars belong to the current argument.
	found           []part
	empty, sidecars []string
}

// listParts keeps the order of the arguments, and sorts by path within each.
func listParts(inputs []string, notes *notes) ([]part, error) {
	if len(inputs) == 0 {
		return nil, fault.Input("no input: name a Parquet or Arrow file, a folder, a glob, or - for standard input")
	}
	var parts []part
	for i, input := range inputs {
		if input == "-" && slices.Contains(inputs[:i], "-") {
			return nil, fault.Input("standard input (-) is named twice")
		}
		l := lister{notes: notes}
		if err := l.list(input, len(inputs) > 1); err != nil {
			return nil, err
		}
		if len(l.empty) > 0 {
			notes.warn("skipped %s of 0 bytes: %s", count(len(l.empty), "file"), abridge(l.empty, 3))
		}
		if len(l.sidecars) > 0 {
			notes.warn("skipped what is not Parquet or Arrow: %s", abridge(l.sidecars, 3))
		}
		slices.SortFunc(l.found, func(a, b part) int { return strings.Compare(filepath.ToSlash(a.path), filepath.ToSlash(b.path)) })
		parts = append(parts, slices.CompactFunc(l.found, func(a, b part) bool { return a.path == b.path })...)
	}
	if len(parts) == 0 {
		return nil, fault.Input("%s: no Parquet or Arrow data is there", abridge(inputs, 3))
	}
	findPartitionKeys(parts)
	return parts, nil
}

func (l *lister) list(input string, several bool) error {
	if input == "-" {
		l.found = []part{{path: input, pipe: true}}
		return nil
	}
	info, err := os.Stat(input)
	switch {
	case err != nil && strings.Contains(input, "://"):
		return fault.Input("%s: only local files are read; download it, or pipe it to standard input (-)", printable(input))
	case err != nil && strings.ContainsAny(input, "*?["):
		err = l.glob(input)
	case err != nil:
		return blame(printable(input), err)
	case info.IsDir():
		err = l.walk(input, nil)
	case several && info.Mode().IsRegular() && info.Size() == 0: // a shell has expanded the glob
		if !hidden(info.Name(), false) {
			l.empty = []string{input}
		}
		return nil
	default:
		l.found = []part{{path: input, pipe: !info.Mode().IsRegular(), size: info.Size()}}
	}
	if err == nil && len(l.found)+len(l.empty) == 0 {
		err = errors.New("no Parquet or Arrow file is there")
	}
	return blame(printable(input), err)
}

// hidden reports the names that Spark and Hive pass over, such as _SUCCESS.
func hidden(name string, folder bool) bool {
	partition := folder && strings.Contains(name, "=")
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "_") && !partition
}

// walk adds the files at or under path, following links but not their cycles.
func (l *lister) walk(path string, ancestors []fs.FileInfo) error {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return blame(printable(path), err)
	case !info.IsDir() && slices.Contains(sidecarExtensions, strings.ToLower(filepath.Ext(path))):
		l.sidecars = append(l.sidecars, path)
		return nil
	case info.Mode().IsRegular() && info.Size() == 0:
		l.empty = append(l.empty, path)
		return nil
	case !info.IsDir():
		l.found = append(l.found, part{path: path, pipe: !info.Mode().IsRegular(), size: info.Size()})
		return nil
	case slices.ContainsFunc(ancestors, func(a fs.FileInfo) bool { return os.SameFile(a, info) }):
		return nil
	}
	entries, err := os.ReadDir(path)
	for _, entry := range entries {
		if name := entry.Name(); name == "_delta_log" || name == ".hoodie" {
			l.notes.warn("%s has a table log (%s), which is not read: rows that the table has deleted or replaced may be among the input",
				printable(path), name)
		}
		if err == nil && !hidden(entry.Name(), entry.IsDir()) {
			err = l.walk(filepath.Join(path, entry.Name()), append(ancestors, info))
		}
	}
	return blame(printable(path), err)
}

func (l *lister) glob(pattern string) error {
	volume := filepath.VolumeName(pattern)
	segments := strings.Split(filepath.ToSlash(pattern[len(volume):]), "/")
	if segments[0] == "" {
		volume += string(filepath.Separator)
	}
	return l.match(filepath.Clean(volume), segments)
}

// match adds what the remaining segments of a glob find under dir; ** stands
// for any number of folders.
func (l *lister) match(dir string, segments []string) error {
	info, err := os.Stat(dir)
	switch {
	case err == nil && (len(segments) == 0 || len(segments) == 1 && segments[0] == "**"):
		return l.walk(dir, nil)
	case errors.Is(err, fs.ErrNotExist) || err == nil && !info.IsDir():
		return nil
	case err != nil:
		return err
	case !strings.ContainsAny(segments[0], "*?["):
		return l.match(filepath.Join(dir, segments[0]), segments[1:])
	case segments[0] == "**":
		if err := l.match(dir, segments[1:]); err != nil {
			return err
		}
	}
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		name, rest := entry.Name(), segments[1:]
		matched, badPattern := filepath.Match(segments[0], name)
		if segments[0] == "**" {
			matched, rest = entry.IsDir(), segments
		}
		if err == nil {
			err = badPattern
		}
		if err == nil && matched && (!hidden(name, entry.IsDir()) || hidden(segments[0], false)) {
			err = l.match(filepath.Join(dir, name), rest)
		}
	}
	return err
}
