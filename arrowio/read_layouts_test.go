package arrowio

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
)

var sparkVector = structOf("type", arrow.PrimitiveTypes.Int8, "size", i32, "indices", ints, "values", floats)

func TestLayouts(t *testing.T) {
	for _, c := range []struct {
		name    string
		columns []Column
		opts    Options
		want    string
		width   int64
		warning string
	}{
		{name: "unsorted, repeated, zero and null entries", width: 10, want: "0 1=2 5=4; 1; 2; 3; 4 1=1",
			columns: []Column{col("indices", ints, `[[5,1,5],null,[],[9,2,2],[1,1,1]]`), col("values", floats, `[[1,2,3],null,[],[0,1,-1],[1e10,1,-1e10]]`)}},
		{name: "huge indices", width: 1<<62 + 1, want: "0 4611686018427387904=1; 1 3=3 4611686018427387904=2",
			columns: []Column{col("indices", arrow.LargeListOf(u64), `[[4611686018427387904],[3,4611686018427387904]]`), col("values", ints, `[[1],[3,2]]`)}},
		{name: "lists of terms", width: 2, want: "0 a=3; 1 b=1",
			columns: []Column{col("terms", arrow.ListOf(str), `[["a","a"],["b"]]`), col("counts", ints, `[[1,2],[1]]`)}},
		{name: "fixed list with a null sample", width: 3, want: "a 1=1.5; b; c 0=-2",
			columns: []Column{col("ID", str, `["a","b","c"]`), col("v", arrow.FixedSizeListOf(3, f32), `[[0,1.5,0],null,[-2,0,0]]`)}},
		{name: "null as zero", opts: Options{NullAsZero: true}, width: 2, want: "0 1=1; 1 0=2",
			columns: []Column{col("v", floats, `[[null,1],[2,null]]`)}},
		{name: "map", width: 2, want: "0 x=1 y=2; 1; 2",
			columns: []Column{col("v", arrow.MapOf(str, i64), `[[{"key":"y","value":2},{"key":"x","value":1}],null,[]]`)}},
		{name: "Spark", width: 3, want: "0 2=7; 1 0=1 2=3; 2",
			columns: []Column{col("v", sparkVector, `[{"type":0,"size":3,"indices":[2],"values":[7]},{"type":1,"values":[1,0,3]},null]`)}},
		{name: "wide", opts: Options{Features: []string{"PX*", "on"}, Truth: "px_label", Keep: []string{"px1"}}, width: 3,
			want: "0[4][0.25] on=1 px1=0.25; 1[5][]; 2[6][0] px2=-3",
			columns: []Column{col("px_label", i32, `[4,5,6]`), col("px1", f32, `[0.25,null,0]`), col("other", f32, `[1,1,1]`),
				col("px2", &arrow.Decimal128Type{Precision: 9, Scale: 2}, `["0",null,"-3"]`), col("on", arrow.FixedWidthTypes.Boolean, `[true,null,false]`)}},
		{name: "long with a blank sample", opts: Options{Keep: []string{"site"}}, width: 2, want: "b[s] x=4 y=2; a[] y=1; c[s]",
			columns: []Column{col("doc", str, `["b","a","b","c","b"]`), col("term", str, `["x","y","y",null,"x"]`),
				col("count", i32, `[1,1,2,null,3]`), col("site", str, `["s",null,"s","s","s"]`)}},
		{name: "long with an id for each entry", width: 2, want: "7 0=1 1=2; 8 0=3",
			columns: []Column{col("id", i32, `[0,1,2,3]`), col("row", i32, `[7,7,8,8]`), col("col", i32, `[0,1,0,1]`), col("value", f32, `[1,2,3,0]`)}},
		{name: "long with an id for each sample", width: 2, want: "p 0=1 1=2; q 0=3",
			columns: []Column{col("id", str, `["p","p","q"]`), col("row", i32, `[7,7,8]`), col("col", i32, `[0,1,0]`), col("value", f32, `[1,2,3]`)}},
		{name: "underflow", width: 2, want: "0 0=1; 1 0=1e-30 1=1e+30", warning: "1 value too small",
			columns: []Column{col("v", floats, `[[1,1e-60],[1e-30,1e30]]`)}},
		{name: "repeated ids", width: 1, want: "4 0=1; 5 0=1; 4 0=2", warning: "1 repeated id, such as 4",
			columns: []Column{col("id", i32, `[4,5,4]`), col("v", floats, `[[1],[1],[2]]`)}},
		{name: "repeated ids unchecked", opts: Options{SkipIDCheck: true}, width: 1, want: "4 0=1; 4 0=2",
			columns: []Column{col("id", i32, `[4,4]`), col("v", floats, `[[1],[2]]`)}},
		{name: "no rows", columns: []Column{col("v", floats, `[]`)}},
	} {
		for format, write := range formats {
			t.Run(c.name+"/"+format, func(t *testing.T) {
				got, err := readInputs(t, c.opts, put(t, t.TempDir(), "x", write(t, c.columns...)))
				wantSamples(t, got, err, c.want)
				if got.features.Width != c.width || !strings.Contains(got.warnings, c.warning) || c.warning == "" && got.warnings != "" {
					t.Errorf("width %d, warnings %q", got.features.Width, got.warnings)
				}
			})
		}
	}
}

func TestAwkwardValuesNameFileColumnAndRow(t *testing.T) {
	pair := func(indices, values string) []Column {
		return []Column{col("indices", ints, indices), col("values", floats, values)}
	}
	long := func(doc, term, count string, more ...Column) []Column {
		return append([]Column{col("doc", str, doc), col("term", i64, term), col("count", f64, count)}, more...)
	}
	for _, c := range []struct {
		columns []Column
		opts    Options
		want    string
	}{
		{columns: pair(`[[0],[1]]`, `[[1],["NaN"]]`), want: `column "values", row 1: a value is NaN`},
		{columns: pair(`[[0],[1]]`, `[[1],["-Inf"]]`), want: `column "values", row 1: a value is infinite`},
		{columns: pair(`[[0],[1]]`, `[[1],[1e39]]`), want: `column "values", row 1: the value 1e+39 is beyond`},
		{columns: pair(`[[0],[1,1]]`, `[[1],[3e38,3e38]]`), want: `column "values", row 1: repeated entries add up to 6e+38`},
		{columns: pair(`[[0],[1]]`, `[[1],[1e-50]]`), want: `column "values", row 1: all of the sample's values are too small`},
		{columns: pair(`[[0],[1]]`, `[[1],[null]]`), want: `column "values", row 1: a value is null; pass --null-as-zero`},
		{columns: pair(`[[0],[-4]]`, `[[1],[1]]`), want: `column "indices", row 1: the index -4 is negative`},
		{columns: pair(`[[0],[null]]`, `[[1],[1]]`), opts: Options{NullAsZero: true}, want: `column "indices", row 1: an index is null`},
		{columns: pair(`[[0],[1,2]]`, `[[1],[1]]`), want: `column "indices", row 1: the list has length 2, but that in "values" has length 1`},
		{columns: pair(`[[0],null]`, `[[1],[1]]`), want: `column "indices", row 1: the list has length 0`},
		{columns: []Column{col("v", floats, `[[1,2],[1,2],[1]]`)}, want: `column "v", row 2: the vector has 1 value, but earlier ones have 2`},
		{columns: []Column{col("a", f32, `[1,2]`), col("b", f32, `[1,null]`)}, want: `column "b", row 1: a value is null`},
		{columns: []Column{col("v", sparkVector, `[{"type":0,"size":3,"indices":[3],"values":[7]}]`)}, want: `column "v", row 0: the index 3 is outside`},
		{columns: long(`["a",null]`, `[0,1]`, `[1,1]`), want: `column "doc", row 1: the key is null`},
		{columns: long(`["a","a"]`, `[0,null]`, `[1,1]`), want: `column "term", row 1: an index is null`},
		{columns: long(`["a","a"]`, `[0,1]`, `[1,"NaN"]`), want: `column "count", row 1: a value is NaN`},
		{columns: long(`["a","a"]`, `[1,1]`, `[3e38,3e38]`), want: `column "count", in the rows where "doc" is "a": repeated entries`},
		{columns: long(`["a","b","a"]`, `[0,0,1]`, `[1,1,1]`, col("label", i32, `[1,1,2]`)), opts: Options{Truth: "label"},
			want: `column "label", row 2: it holds 2, but held 1 earlier where "doc" is "a"`},
		{columns: long(`["a","b","a"]`, `[0,0,1]`, `[1,1,1]`), opts: Options{Grouped: true}, want: `column "doc", row 2: the key "a" comes back`},
	} {
		for format, write := range formats {
			_, err := readInputs(t, c.opts, put(t, t.TempDir(), "x."+format, write(t, c.columns...)))
			wantRefusal(t, err, "x."+format+": "+c.want)
		}
	}
}

func TestSparkFiles(t *testing.T) {
	for _, c := range []struct {
		opts  Options
		name  func(j int) any
		width int64
	}{
		{Options{Features: []string{"features"}}, func(j int) any { return j }, 12},
		{Options{Features: []string{"hashed"}}, func(j int) any { return j * 1_500_000 }, 1 << 24},
		{Options{Indices: "indices", Values: "values"}, func(j int) any { return j }, 12},
		{Options{Features: []string{"terms"}}, func(j int) any { return fmt.Sprintf("t%02d", j) }, 12},
	} {
		c.opts.Keep = []string{"seen", "price"}
		got, err := readInputs(t, c.opts, "../testdata/spark")
		must(t, err)
		if len(got.samples) != 40 || got.features.Width != c.width || got.features.Len() != 12 {
			t.Fatalf("%d samples, features %+v", len(got.samples), got.features)
		}
		for i, sample := range got.samples {
			want := []string{fmt.Sprintf("doc-%02d[2024-01-%02d %02d:00:00Z][%v]", i, 1+i/24, i%24, float64(i-20)/4)}
			for j := range 12 {
				if v := (i + 2*j) % 5; (i+j)%3 == 0 && v != 0 {
					want = append(want, fmt.Sprintf(" %v=%d", c.name(j), v))
				}
			}
			for _, piece := range want {
				if !strings.Contains(sample, piece) || strings.Count(sample, "=") != len(want)-1 {
					t.Fatalf("got %q, want %q", sample, want)
				}
			}
		}
	}
}

func TestEncodingsAndCodecs(t *testing.T) {
	for _, path := range []string{"../testdata/encodings-v1.parquet", "../testdata/encodings-v2.parquet"} {
		for _, name := range []string{"plain", "dictionary", "delta32", "delta64", "split", "half", "decimal"} {
			var want []string
			for i := range 40 {
				switch v := i*i*37%101 - 50; i % 7 {
				case 3:
					want = append(want, fmt.Sprintf("%d[][][]", i))
				default:
					want = append(want, fmt.Sprintf("%d[%d][%[2]d][true] %s=%[2]d", i, v, name))
				}
			}
			got, err := readInputs(t, Options{Features: []string{name}, Keep: []string{"text", "prefixed", "nonzero"}}, path)
			wantSamples(t, got, err, strings.Join(want, "; "))
		}
	}
}

func pictures(t *testing.T, sizes ...image.Point) Column {
	b := array.NewBinaryBuilder(memory.DefaultAllocator, arrow.BinaryTypes.Binary)
	for i, size := range sizes {
		picture := image.NewGray(image.Rectangle{Max: size})
		picture.Pix[size.X] = byte(10 + i)
		var file bytes.Buffer
		must(t, png.Encode(&file, picture))
		b.Append(file.Bytes())
	}
	return newColumn(arrow.Field{Name: "image", Type: b.Type()}, b.NewArray())
}

func TestImages(t *testing.T) {
	// These are large enough to need several batches.
	size := image.Pt(1000, 600)
	got, err := readTable(t, Options{}, pictures(t, size, size, size), col("id", str, `["a","b","c"]`))
	wantSamples(t, got, err, "a 1000=10; b 1000=11; c 1000=12")
	if f := got.features; f.ImageWidth != 1000 || f.ImageHeight != 600 || f.Width != 600_000 || !f.Fixed {
		t.Errorf("features %+v", f)
	}
	_, err = readTable(t, Options{}, pictures(t, image.Pt(3, 2), image.Pt(2, 3)))
	wantRefusal(t, err, "row 1", "2×3 pixels, but earlier ones have 3×2")
	_, err = readTable(t, Options{}, pictures(t, image.Pt(4097, 4096)))
	wantRefusal(t, err, "row 0", "the limit is")
	_, err = readTable(t, Options{}, col("image", structOf("bytes", arrow.BinaryTypes.Binary, "path", str), `[{"path":"a.png"}]`))
	wantRefusal(t, err, "a path but no bytes")
}

func TestTensor(t *testing.T) {
	path := put(t, t.TempDir(), "x", asParquet(t,
		col("row", str, `["q","p","q","q","z"]`), col("col", i32, `[10,-1,10,2,2]`), col("slab", str, `["b","a","b","b","a"]`),
		col("value", f64, `[1,2,3,4,0]`), col("label", i32, `[7,8,7,7,9]`)))
	r, err := Open(t.Context(), []string{path}, Options{Truth: "label"})
	must(t, err)
	x, err := r.Tensor()
	must(t, err)
	must(t, r.Close())
	got := fmt.Sprint(*x.X)
	for _, c := range append(x.Keys[:], x.Truth) {
		got += fmt.Sprintf(" [%s %s %s]", c.Text(0), c.Text(1), c.Text(c.Len()-1))
	}
	if want := "{[3 3 2] [[0 0 1] [1 2 0] [1 1 0]] [4 4 2]} [q p z] [-1 2 10] [a b b] [7 8 9]"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
