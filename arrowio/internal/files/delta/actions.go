package delta

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"jfa-pipe/arrowio/internal/problem"
	"jfa-pipe/internal/store"
)

// maxActionBytes bounds a line of the log. encoding/json bounds its nesting.
const maxActionBytes = 64 << 20

// An action has the few fields of a log's line that a reader needs.
type action struct {
	Add, Remove, Sidecar *fileAction
	MetaData             *metadata
	Protocol             *protocol
}

type fileAction struct {
	Path             string
	PartitionValues  map[string]string
	ModificationTime int64
	DeletionVector   *struct{ StorageType string }
}

type metadata struct {
	Format           struct{ Provider string }
	SchemaString     string
	PartitionColumns []string
	Configuration    map[string]string
}

type protocol struct {
	MinReaderVersion int
	ReaderFeatures   []string
}

// state is the table after the log's files so far.
type state struct {
	files    map[string]*fileAction // by their unescaped paths
	sidecars []string
	metadata *metadata
	protocol *protocol
}

func newState() *state { return &state{files: map[string]*fileAction{}} }

func (s *state) replayFile(ctx context.Context, path string) (err error) {
	defer problem.Contain(func() string { return problem.Printable(path) }, &err)
	file, err := store.OpenPath(ctx, path)
	if err != nil {
		return problem.Blame(problem.Printable(path), err)
	}
	defer func() { _ = file.Close() }() // it is only read
	var actions []action
	if strings.HasSuffix(path, ".json") {
		actions, err = readLines(file)
	} else {
		actions, err = readCheckpoint(ctx, io.NewSectionReader(file, 0, file.Size()))
	}
	s.apply(actions)
	return problem.Blame(problem.Printable(path), file.Cause(err))
}

func readLines(in io.Reader) (actions []action, err error) {
	lines := bufio.NewScanner(in)
	lines.Buffer(nil, maxActionBytes)
	for n := 1; lines.Scan(); n++ {
		var a action
		if len(bytes.TrimSpace(lines.Bytes())) == 0 {
			continue
		}
		if err := json.Unmarshal(lines.Bytes(), &a); err != nil {
			return nil, fmt.Errorf("line %d of the Delta log is damaged, or still being written: %w", n, err)
		}
		actions = append(actions, a)
	}
	switch {
	case errors.Is(lines.Err(), bufio.ErrTooLong):
		return nil, fmt.Errorf("a line of the Delta log is over the limit of %d bytes", maxActionBytes)
	case lines.Err() == nil && len(actions) == 0:
		return nil, errors.New("this commit of the Delta log is empty: it is damaged, or still being written")
	}
	return actions, lines.Err()
}

// apply takes the actions of one file, whose order means nothing. A file that it both removes
// and adds has only changed its deletion vector, and stays.
func (s *state) apply(actions []action) {
	for _, a := range actions {
		if a.Remove != nil {
			delete(s.files, unescape(a.Remove.Path))
		}
	}
	for _, a := range actions {
		if a.Add != nil {
			s.files[unescape(a.Add.Path)] = a.Add
		}
		if a.Sidecar != nil {
			s.sidecars = append(s.sidecars, unescape(a.Sidecar.Path))
		}
		if a.MetaData != nil {
			s.metadata = a.MetaData
		}
		if a.Protocol != nil {
			s.protocol = a.Protocol
		}
	}
}
