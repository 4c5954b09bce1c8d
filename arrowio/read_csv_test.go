package arrowio

import (
	"strings"
	"testing"
)

func readCSV(t *testing.T, opts Options, parts ...string) (reading, error) {
	dir := t.TempDir()
	for i, text := range parts {
		put(t, dir, string(rune('a'+i))+".csv", []byte(text))
	}
	return readInputs(t, opts, dir)
}

func TestCSVPartsShareTheirTypes(t *testing.T) {
	got, err := readCSV(t, Options{Keep: []string{"size"}},
		"doc,term,count,size\n1,12,1,3\n", "doc,term,count,size\n", "size;doc;term;count\n2,5;007;ab;1,5\n")
	wantSamples(t, got, err, "1[3] 12=1; 007[2.5] ab=1.5")
}

func TestFlagsSettleCSVTypes(t *testing.T) {
	got, err := readCSV(t, Options{ID: "sku"}, "sku,v\n1e5,[1]\n1.10,[2]\n")
	wantSamples(t, got, err, "1e5 0=1; 1.10 0=2")
	for text, prefer := range map[string]Layout{
		"doc,term,count\n0,12,3\n": {Kind: KindLong, Row: "doc", Col: "term", Value: "count"},
		"terms,counts\n[12],[3]\n": {Kind: KindSparseLists, Indices: "terms", Values: "counts"},
		"v\n{12=3}\n":              {Kind: KindVector, Form: "map", Features: []string{"v"}},
	} {
		got, err := readCSV(t, Options{Prefer: &prefer, Terms: true}, text)
		if wantSamples(t, got, err, "0 12=3"); got.features.Index != nil {
			t.Errorf("%q has indices, not terms", text)
		}
	}
}

func TestCSVMessagesGiveTheLine(t *testing.T) {
	_, err := readCSV(t, Options{}, "Title\n\nid,v\n1,[1]\n\n2,[inf]\n")
	wantRefusal(t, err, `a.csv: column "v", row 1 (line 6)`)
	_, err = readCSV(t, Options{}, "id,v\n")
	wantRefusal(t, err, "no rows")
	got, err := readCSV(t, Options{}, "age,p,q\n1,0.5,0.5\nten,0.5,0.5\n3,0.5,0.5\n")
	if !strings.Contains(got.warnings, `line 3 holds "ten"`) {
		t.Errorf("warnings %q, %v", got.warnings, err)
	}
}

func TestVectorsAsText(t *testing.T) {
	v, box := col("v", str, `["[1,2]",null,"[0, 2.5]"]`), col("box", str, `["[7]","[8]","[9]"]`)
	for name, write := range formats {
		got, err := readInputs(t, Options{Keep: []string{"box"}}, put(t, t.TempDir(), name, write(t, v, box)))
		wantSamples(t, got, err, "0[[7]] 0=1 1=2; 1[[8]]; 2[[9]] 1=2.5")
	}
	_, err := readTable(t, Options{}, col("v", str, `["[1]","[2]","[3"]`))
	wantRefusal(t, err, `column "v", row 2`)
}
