package vocabulary

import (
	"strings"
	"testing"
)

func TestTablesOfNames(t *testing.T) {
	for _, text := range []string{
		"index,term,df\n0,007,4\n2,null,0\n1,\"é,b\",9\n",
		"term,df\n007,0\n\"é,b\",1\nnull,0\n",
		"term\n007\n\"é,b\"\n\nnull\n",
		"Our terms\n\nword\n007\n\"é,b\"\nnull\n",
		"0\n007\n\"é,b\"\nnull\n",
		",0\n0,007\n1,\"é,b\"\n2,null\n",
		",0\nnull,2\n007,0\n\"é,b\",1\n",
		",term,id\n0,null,2\n1,007,0\n2,\"é,b\",1\n",
		"\"\",\"x\"\n\"1\",\"007\"\n\"2\",\"é,b\"\n\"3\",\"null\"\n",
		"\"term\"\t\"df\"\n\"1\"\t\"007\"\t5\n\"2\"\t\"é,b\"\t5\n\"3\"\t\"null\"\t5\n",
		"sep=;\nOur terms;;\n;;\nterm;idf;\n007;1,5;\n\xe9,b;2,5;\nnull;1;\n",
		"term,pos\n007,num\n\"é,b\",noun\nnull,adj\n",
		`{"1":"é,b","0":"007","2":"null"}`,
	} {
		if names, err := textVocab("v.csv", []byte(text), t.Logf); strings.Join(names, " ") != "007 é,b null" {
			t.Errorf("%q: got %q, %v", text, names, err)
		}
	}
}

func TestAListKeepsEveryLine(t *testing.T) {
	for _, text := range []string{"term\nword\nname", "Smith, John\nDoe, Jane", "1,000\n2,500", "\"\n,\na\n\"", "a\n\nb", "a\nb\nc,1", "word\n2,5"} {
		if names, err := textVocab("v.txt", []byte(text), t.Logf); strings.Join(names, "\n") != text {
			t.Errorf("%q: got %q, %v", text, names, err)
		}
	}
}

func TestUnclearTablesAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"1,a\n2,b\n":                      "count from 0",
		"p,q,id\na,b,0\nc,d,1\n":          "which column",
		"index,term\n0,a\n1,b,c\n2,d\n":   "line 3 has 3 fields",
		"index,term\n0,a\n1,b\n2":         "line 4 has 1 field",
		"index,term\n0,a\nTotal,b\n2,c\n": "line 3",
	} {
		if names, err := textVocab("v.csv", []byte(text), t.Logf); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %q, %v; want %s", text, names, err, want)
		}
	}
}
