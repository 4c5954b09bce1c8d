package files

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"jfa-pipe/arrowio/internal/problem"
	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/store"
)

// This file refuses the table formats whose lists of files are not read, each with a pipe that does read them.

func icebergTable(l *lister, dir string) (*catalog, error) {
	if folder, found, err := l.has(dir, "metadata"); !found || !folder.Dir {
		return nil, err
	}
	entries, err := l.readDir(store.Join(dir, "metadata"))
	if fault.IsInput(err) {
		return nil, nil // Somebody else's folder of that name.
	}
	entries = slices.DeleteFunc(entries, func(e store.Entry) bool { return !strings.Contains(e.Name(), ".metadata.json") })
	if len(entries) == 0 {
		return nil, err
	}
	// Names start as 00012-… or v12.…
	newest := slices.MaxFunc(entries, func(a, b store.Entry) int { return leadingNumber(a.Name()) - leadingNumber(b.Name()) })
	root, version := store.Canonical(dir), strings.TrimPrefix(newest.Name()[:strings.Index(newest.Name(), ".")], "v")
	pipe := pythonPipe(`import duckdb; t = duckdb.execute("from iceberg_scan(?, version = ?, allow_moved_paths = true)", sys.argv[1:]).to_arrow_table()`, root, version)
	return &catalog{
		refusal: refuseTable("an Iceberg", dir, pipe+"\nThat reads the newest version in the folder; if the table has a catalog, ask it for the current one"),
		claims: func(path string) bool {
			folder, _, _ := strings.Cut(filepath.ToSlash(strings.TrimPrefix(path, root))[1:], "/")
			return folder == "data" || folder == "metadata" || strings.Contains(folder, "=")
		},
	}, nil
}

func hudiTable(l *lister, dir string) (*catalog, error) {
	if folder, found, err := l.has(dir, ".hoodie"); !found || !folder.Dir {
		return nil, err
	}
	pipe := pythonPipe("from hudi import HudiTable; t = pa.Table.from_batches(HudiTable(sys.argv[1]).read())", store.Canonical(dir))
	return &catalog{refusal: refuseTable("a Hudi", dir, pipe)}, nil
}

func leadingNumber(name string) int {
	name = strings.TrimPrefix(name, "v")
	n, _ := strconv.Atoi(name[:len(name)-len(strings.TrimLeft(name, "0123456789"))]) // none is 0
	return n
}

func refuseTable(kind, dir, pipe string) error {
	return fault.Input("%s is %s table, which is not read, as its files also hold rows that it has deleted or replaced. Read it through a pipe:\n  %s",
		problem.Printable(dir), kind, pipe)
}

// pythonPipe is a command that sends the Arrow table t. A path is an argument, so that it is never code.
func pythonPipe(load string, arguments ...string) string {
	const send = "w = pa.ipc.new_stream(sys.stdout.buffer, t.schema); w.write_table(t); w.close()"
	for i := range arguments {
		arguments[i] = problem.ShellWord(arguments[i])
	}
	return fmt.Sprintf("python -c 'import sys, pyarrow as pa; %s; %s' %s | jfa-pipe inspect -", load, send, strings.Join(arguments, " "))
}
