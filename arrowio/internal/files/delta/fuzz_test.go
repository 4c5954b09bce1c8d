package delta

import (
	"strings"
	"testing"
)

func FuzzLog(f *testing.F) {
	f.Add(`{"protocol":{"minReaderVersion":1}}` + "\n" + `{"metaData":{"schemaString":"{\"fields\":[{\"name\":\"a\"}]}"}}` + "\n" + `{"add":{"path":"a%20b"}}`)
	f.Add(`{"add":{"path":"a","partitionValues":{"p":null}},"remove":{"path":"file:/a"}}`)
	f.Fuzz(func(t *testing.T, log string) {
		actions, err := readLines(strings.NewReader(log))
		if err != nil {
			return
		}
		s := newState()
		s.apply(actions)
		if snapshot, err := s.snapshot("root"); err == nil && len(snapshot.Files) > len(actions) {
			t.Errorf("%d files from %d actions", len(snapshot.Files), len(actions))
		}
	})
}
