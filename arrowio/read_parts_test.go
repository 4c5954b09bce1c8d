package arrowio

import (
	"encoding/binary"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/apache/arrow/go/v17/arrow"
)

func TestFoldersAndGlobs(t *testing.T) {
	dir := t.TempDir()
	one := func(v string) []byte { return asParquet(t, col("a", f32, v), col("b", f32, `[0]`)) }
	put(t, dir, "year=2024/site=x%20y/part-1.parquet", one(`[2]`))
	put(t, dir, "year=2024/site=x%20y/part-0.parquet", asParquet(t, col("other", str, `[]`)))
	put(t, dir, "year=2023/site=__HIVE_DEFAULT_PARTITION__/part-0.parquet", one(`[1]`))
	put(t, dir, "year=2025/site=z/part-0.parquet", asStream(t, col("B", i32, `[4]`), col("a", f64, `[3]`)))
	put(t, dir, "year=2025/site=z/part-1.parquet", nil)
	for _, junk := range []string{"_SUCCESS", "README.md", "_temporary/0/site=z/part-0.parquet", "year=2025/site=z/.part-0.parquet"} {
		put(t, dir, junk, []byte("junk"))
	}
	for _, input := range []string{"", "*", "**/*.parquet", "*/*/part-?.parquet", "**"} {
		got, err := readInputs(t, Options{Keep: []string{"year", "site"}}, filepath.Join(dir, input))
		wantSamples(t, got, err, "0[2023][] a=1; 1[2024][x y] a=2; 2[2025][z] a=3 b=4")
		if !strings.Contains(got.warnings, "1 file of 0 bytes") {
			t.Errorf("warnings %q", got.warnings)
		}
	}
	got, err := readInputs(t, Options{ID: "year"}, filepath.Join(dir, "year=2025"), filepath.Join(dir, "year=2023"))
	wantSamples(t, got, err, "2025 B=4 a=3; 2023 a=1")

	for input, want := range map[string]string{
		filepath.Join(dir, "*.arrow"): "no file of data", t.TempDir(): "no file of data", filepath.Join(dir, "absent"): "absent",
		filepath.Join(dir, "year=2025/site=z/part-1.parquet"): "it is empty",
	} {
		_, err := readInputs(t, Options{}, input)
		wantRefusal(t, err, want)
	}
}

func TestPartsMayDifferInWidthButNotInKind(t *testing.T) {
	read := func(first, second []Column) (reading, error) {
		dir := t.TempDir()
		put(t, dir, "a", asParquet(t, first...))
		put(t, dir, "b", asParquet(t, second...))
		return readInputs(t, Options{}, dir)
	}
	first := []Column{col("id", i32, `[-1]`), col("v", ints, `[[1]]`)}
	got, err := read(first, []Column{col("v", floats, `[[0.5]]`), col("id", i64, `[5000000000]`)})
	wantSamples(t, got, err, "-1 0=1; 5000000000 0=0.5")
	got, err = read([]Column{col("id", i32, `[7]`), col("v", arrow.Null, `[null]`)}, first)
	wantSamples(t, got, err, "7; -1 0=1")

	for want, second := range map[string][]Column{
		`b: column "id" is string`:       {col("id", str, `["x"]`), first[1]},
		`b: column "id" is uint64`:       {col("id", u64, `[1]`), first[1]},
		`b: column "v" is float32`:       {first[0], col("v", f32, `[1]`)},
		`b: column "v" of `:              {first[0]},
		`b: column "v", row 1: the vect`: {col("id", i32, `[1,2]`), col("v", ints, `[null,[1,2]]`)},
	} {
		_, err := read(first, second)
		wantRefusal(t, err, want)
	}
	wide := []Column{col("p", f32, `[1]`), col("q", f32, `[1]`), col("r", f32, `[1]`)}
	_, err = read(wide[:2], wide)
	wantRefusal(t, err, `column "r" would be a feature`)
}

func TestOtherFormatsAreNamed(t *testing.T) {
	for content, want := range map[string]string{
		`{"a": 1}`:                         "JSON",
		"%%MatrixMarket matrix coordinate": "mmread",
		"\x80\x04\x95":                     "pickle",
		"\x00\x01\x02\x03":                 "neither Parquet nor Arrow",
		"PAR":                              "truncated",
	} {
		_, err := readInputs(t, Options{Stdin: strings.NewReader(content)}, "-")
		wantRefusal(t, err, "standard input", want)
	}
}

func utf16Bytes(text string, order binary.AppendByteOrder) (data []byte) {
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return data
}

func TestVocabularies(t *testing.T) {
	read := func(vocab []byte, columns ...Column) (reading, error) {
		return readTable(t, Options{Vocab: put(t, t.TempDir(), "vocab", vocab)}, columns...)
	}
	sparse := []Column{col("indices", ints, `[[2,0]]`), col("values", ints, `[[5,1]]`)}
	for _, vocab := range [][]byte{
		[]byte("[a]\nb\nça\nd"), []byte("\ufeff[a]\r\nb\r\nça \r\nd\r\n\r\n"), []byte("[a]\rb\rça\rd\r"),
		utf16Bytes("\ufeff[a]\r\nb\r\nça\r\nd", binary.LittleEndian), utf16Bytes("\ufeff[a]\nb\nça\nd", binary.BigEndian),
		utf16Bytes("[a]\nb\nça\nd\n", binary.LittleEndian), utf16Bytes("[a]\nb\nça\nd\n", binary.BigEndian),
		[]byte(`["[a]","b","ça","d"]`), []byte(`{"d":3,"ça":2,"[a]":0}`), []byte("term,index\nça,2\n\"[a]\",0\nd,3\n"), []byte("0\t[a]\n2\tça\n3\td"),
		asParquet(t, col("term", str, `["[a]","b","ça","d"]`), col("count", i32, `[3,2,1,0]`)),
		asStream(t, col("term_id", i32, `[3,2,0]`), col("term", str, `["d","ça","[a]"]`)),
	} {
		got, err := read(vocab, sparse...)
		if wantSamples(t, got, err, "0 [a]=1 ça=5"); got.features.Width != 4 {
			t.Errorf("%q: width %d", vocab, got.features.Width)
		}
	}
	for vocab, want := range map[string]string{"a\nb": "the index 2 has no name", "é\n\xe7a\nc": "line 2", "\n": "no names", `{"a":0,"b":0}`: "both"} {
		_, err := read([]byte(vocab), sparse...)
		wantRefusal(t, err, want)
	}
	_, err := read([]byte("a\nb\nc"), col("v", floats, `[[1,2]]`))
	wantRefusal(t, err, "the vector has 2 values", "3 names")
	if got, err := read([]byte("term\na\nb\nc"), sparse...); err != nil || !strings.Contains(got.warnings, "is a heading") {
		t.Errorf("warnings %q, %v", got.warnings, err)
	}
}
