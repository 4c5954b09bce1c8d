package delta

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"jfa-pipe/arrowio/internal/problem"
	"jfa-pipe/internal/store"
)

// A Snapshot is one version of a table.
type Snapshot struct {
	Columns []Column
	// Files are in the order of their writing.
	Files []File
}

// A Column is one that the table declares. A file that is older than a column lacks it.
type Column struct {
	Name               string
	Partition, Integer bool
}

// A File holds some of the table's rows.
type File struct {
	Path string
	// Partition has the values of the partition columns, where empty means null.
	Partition map[string]string
	written   int64
}

// harmless are the reader features that change nothing for this reader, or that checkSupported finds in use.
var harmless = []string{"timestampNtz", "v2Checkpoint", "vacuumProtocolCheck", "columnMapping", "deletionVectors"}

// Unsupported is the error of a table that needs a feature, named as the protocol does.
type Unsupported string

func (u Unsupported) Error() string {
	return "the Delta table needs " + string(u) + ", which is not supported"
}

func (s *state) checkSupported() error {
	const newestReader = 3
	feature := func(name string) error { return Unsupported("the reader feature " + problem.Printable(name)) }
	switch {
	case s.protocol == nil || s.metadata == nil:
		return errors.New("the Delta log is damaged: it has no protocol or no metadata")
	case s.protocol.MinReaderVersion > newestReader:
		return Unsupported(fmt.Sprintf("minReaderVersion %d", s.protocol.MinReaderVersion))
	case cmp.Or(s.metadata.Format.Provider, "parquet") != "parquet":
		return Unsupported("the file format " + problem.Printable(s.metadata.Format.Provider))
	case s.protocol.MinReaderVersion > 1 && !strings.EqualFold(cmp.Or(s.metadata.Configuration["delta.columnMapping.mode"], "none"), "none"):
		return feature("columnMapping")
	}
	for _, file := range s.files {
		if file.DeletionVector != nil {
			return feature("deletionVectors")
		}
	}
	for _, name := range s.protocol.ReaderFeatures {
		if !slices.Contains(harmless, name) {
			return feature(name)
		}
	}
	return nil
}

func (s *state) snapshot(root string) (*Snapshot, error) {
	if err := s.checkSupported(); err != nil {
		return nil, err
	}
	var schema struct {
		Fields []struct {
			Name string
			Type any // a name, or an object if it is nested
		}
	}
	if err := json.Unmarshal([]byte(s.metadata.SchemaString), &schema); err != nil {
		return nil, fmt.Errorf("the Delta log is damaged: its schema cannot be read: %w", err)
	}
	snapshot := &Snapshot{}
	for _, field := range schema.Fields {
		kind, _ := field.Type.(string)
		snapshot.Columns = append(snapshot.Columns, Column{
			Name: field.Name, Partition: slices.Contains(s.metadata.PartitionColumns, field.Name),
			Integer: slices.Contains([]string{"byte", "short", "integer", "long"}, kind),
		})
	}
	for path, added := range s.files {
		snapshot.Files = append(snapshot.Files, File{resolve(root, path), added.PartitionValues, added.ModificationTime})
	}
	slices.SortFunc(snapshot.Files, func(a, b File) int { return cmp.Or(cmp.Compare(a.written, b.written), strings.Compare(a.Path, b.Path)) })
	return snapshot, nil
}

// unescape undoes the escapes of a URI, in which a plus is no space.
func unescape(uri string) string {
	if plain, err := url.PathUnescape(uri); err == nil {
		return plain
	}
	return uri
}

// resolve also takes the absolute paths of a shallow clone.
func resolve(root, path string) string {
	switch local, isLocal := strings.CutPrefix(path, "file:"); {
	case isLocal:
		return filepath.Clean(local)
	case store.IsURL(path) || strings.HasPrefix(path, "/"):
		return path
	}
	return store.Join(root, path)
}
