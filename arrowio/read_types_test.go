package arrowio

import (
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
)

func nestedType(depth int) (kind arrow.DataType) {
	for kind = f32; depth > 0; depth-- {
		kind = arrow.ListOf(kind)
	}
	return kind
}

func TestNestedListsAreReadRowByRow(t *testing.T) {
	const want = "0 0=1 2=3 3=4 5=6; 1; 2 1=2"
	for _, c := range []struct {
		name          string
		kind          arrow.DataType
		values        string
		height, width int
	}{
		{"image", nestedType(2), `[[[1,0,3],[4,0,6]],null,[[0,2,0],[0,0,0]]]`, 2, 3},
		{"fixed", arrow.FixedSizeListOf(3, arrow.FixedSizeListOf(2, i32)), `[[[1,0],[3,4],[0,6]],null,[[0,2],[0,0],[0,0]]]`, 3, 2},
		{"one by d", arrow.LargeListOf(floats), `[[[1,0,3,4,0,6]],null,[[0,2,0,0,0,0]]]`, 0, 0},
		{"one channel", nestedType(3), `[[[[1,0,3],[4,0,6]]],null,[[[0,2,0],[0,0,0]]]]`, 2, 3},
	} {
		for format, write := range formats {
			t.Run(c.name+" "+format, func(t *testing.T) {
				got, err := readInputs(t, Options{}, put(t, t.TempDir(), "x", write(t, col("v", c.kind, c.values))))
				wantSamples(t, got, err, want)
				if f := got.features; f.Width != 6 || f.ImageHeight != c.height || f.ImageWidth != c.width {
					t.Errorf("%d features as %d rows of %d pixels", f.Width, f.ImageHeight, f.ImageWidth)
				}
			})
		}
	}
}

func TestNestedListsNeedOneShape(t *testing.T) {
	for values, want := range map[string]string{
		`[[[1,2],[3,4]],[[1,2,3],[4]]]`:     "row 1: the lists are ragged: one at depth 2 has 3 items, but earlier ones have 2",
		`[[[1,2],[3,4]],[[1,2,3,4]]]`:       "row 1: the lists are ragged: one at depth 1 has 1 item",
		`[[[1,2],[3,4]],[[1,2],null]]`:      "row 1: a list at depth 2 is null",
		`[[[1,2],[3,4]],[[1,2],[3, null]]]`: "row 1: at position 3",
	} {
		_, err := readTable(t, Options{}, col("v", nestedType(2), values))
		wantRefusal(t, err, `column "v"`, want)
	}
	deep := func(depth int) Column {
		return col("v", nestedType(depth), strings.Repeat("[", depth+1)+"7"+strings.Repeat("]", depth+1))
	}
	got, err := readTable(t, Options{}, deep(8))
	wantSamples(t, got, err, "0 0=7")
	_, err = readTable(t, Options{}, deep(9))
	wantRefusal(t, err, "over 8 deep")
}

func TestAFlatVectorIsChosenOverNestedLists(t *testing.T) {
	got, err := readTable(t, Options{}, col("boxes", nestedType(2), `[[[1,2]]]`), col("v", floats, `[[5]]`))
	wantSamples(t, got, err, "0 0=5")
}

func TestPositionsAreNotCounts(t *testing.T) {
	for _, c := range []Column{
		col("tokens", arrow.MapOf(i32, str), `[[{"key":1,"value":"a"}]]`),
		col("tokens", arrow.ListOf(structOf("key", i32, "value", str)), `[[{"key":1,"value":"a"}]]`),
		col("tokens", arrow.ListOf(structOf("token", str, "position", i32)), `[[{"position":1,"token":"a"}]]`),
	} {
		for _, opts := range []Options{{}, {Features: []string{"tokens"}}} {
			_, err := readTable(t, opts, c)
			wantRefusal(t, err, "tokens")
		}
	}
	got, err := readTable(t, Options{}, col("tokens", arrow.ListOf(structOf("count", i32, "term", str)), `[[{"count":2,"term":"a"}]]`))
	wantSamples(t, got, err, "0 a=2")
}

func TestAnIndexIsKnownByItsNameAlone(t *testing.T) {
	for _, name := range []string{"__null_dask_index__", "__index_level_0__", "__dask_index__", "__index__"} {
		index := col(name, i64, `[70,80]`)
		got, err := readTable(t, Options{}, col("p", f64, `[1,0]`), col("q", f64, `[0,2]`), index)
		wantSamples(t, got, err, "70 p=1; 80 q=2")
		got, err = readTable(t, Options{}, col("doc", i64, `[5,6]`), col("term", str, `["a","b"]`), col("count", i64, `[1,2]`), index)
		wantSamples(t, got, err, "5 a=1; 6 b=2")
	}
}
