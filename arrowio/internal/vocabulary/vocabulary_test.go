package vocabulary

import (
	"bytes"
	"strings"
	"testing"
)

func FuzzTextVocab(f *testing.F) {
	for _, seed := range []string{"a\nb", "\xff\xfea\x00\n\x00", `{"a":1}`, "a,0\nb,1", " ", "Title\n\n,term,df\n0,a,1\n1,\"b,c\",2", `{"0":"a"}`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		names, err := textVocab([]string{"vocab", "vocab.csv"}[len(data)%2], data, t.Logf)
		if all := []byte(strings.Join(names, " ")); err == nil && !bytes.Equal(all, bytes.ToValidUTF8(all, nil)) {
			t.Errorf("invalid text in %q", names)
		}
	})
}
