package arrowio

import (
	"strings"
	"testing"

	"jfa-pipe/arrowio/internal/layouts"

	"github.com/apache/arrow/go/v17/arrow"
)

// emptyTable reads "name:type ..." as a table without rows.
func emptyTable(spec string) (columns []Column) {
	types := map[string]arrow.DataType{"i": i64, "f": f64, "s": str, "ints": ints, "floats": floats, "words": arrow.ListOf(str), "spark": sparkVector}
	for _, column := range strings.Fields(spec) {
		name, kind, _ := strings.Cut(column, ":")
		columns = append(columns, col(name, types[kind], `[]`))
	}
	return columns
}

func TestDetection(t *testing.T) {
	for spec, want := range map[string]string{
		"id:i label:i indices:ints values:floats":         "--indices indices --values values",
		"words:words term_ids:ints counts:ints year:i":    "--indices term_ids --values counts",
		"id:i label:i pixels:ints":                        "--features pixels",
		"embedding:floats year:i price:f labels:ints":     "--features embedding",
		"words:words features:spark":                      "--features features",
		"doc:s term:s count:i label:i":                    "--row doc --col term --value count",
		"itemId:i userId:i rating:f":                      "--row userId --col itemId --value rating",
		"row:f col:i value:f":                             "--row row --col col --value value",
		"row:i col:i slab:i value:f label:i":              "--row row --col col --slab slab --value value",
		"id:i a:f b:f target:i customer_id:i y:i":         "--features a --features b",
		"name:s city:s x:f y:f __index_level_0__:i":       "--features x --features y",
		"p0:i p1:i p2:i Label:i":                          "--features p0 --features p1 --features p2",
		"id:i height:f":                                   "--features height",
		"a:f b:f c:f d:f e:f doc:f word:f count:f rows:f": "--features a --features b --features c --features d --features e --features word --features count --features rows",
	} {
		got, err := readTable(t, Options{}, emptyTable(spec)...)
		if err != nil || layouts.Flags(got.layout.inner()) != want || !got.layout.Detected {
			t.Errorf("%s: got %q, %v", spec, layouts.Flags(got.layout.inner()), err)
		}
	}
}

func TestAmbiguityOffersFlags(t *testing.T) {
	for spec, want := range map[string]string{
		"a:floats b:floats":                       "--features a\n  --features b",
		"a:ints b:floats":                         "--indices a --values b",
		"input_ids:ints":                          "--features input_ids",
		"indices:ints values:floats e:floats":     "--indices indices --values values\n  --features e",
		"v:floats p0:f p1:f p2:f":                 "--features 'p[0-9]*'",
		"p0:f p1:f p2:f quality:i":                "which adds quality",
		"a:i b:i c:i":                             "--row a --col b --value c",
		"from:i to:i month:s count:i":             "--row from --col to --slab month --value count",
		"user_id:i item_id:i rating:f time:i":     "--row user_id --col item_id --value rating",
		"doc:s term:s count:i tfidf:f":            "--value count\n  --row doc --col term --value tfidf",
		"term:s count:i":                          "--row COL --col term --value count",
		"id:i name:s":                             "Name them with --text COL",
		"id:i label:i":                            "found no features",
		"source:s destination:s bytes:f label:s ": "--row source --col destination --value bytes",
	} {
		columns := emptyTable(spec)
		_, err := readTable(t, Options{}, columns...)
		wantRefusal(t, err, want, "The columns are: "+columns[0].Name())
	}
}

func TestGuessesAreNeverSilent(t *testing.T) {
	for spec, want := range map[string]string{
		"id:i a:f b:f target:i": "a label or a partition folder: target;",
		"p0:f p1:s p2:f":        `column "p1" is string`,
		"a:f b:f c:f quality:i": "only quality cannot hold fractions",
	} {
		if got, err := readTable(t, Options{}, emptyTable(spec)...); err != nil || !strings.Contains(got.warnings, want) {
			t.Errorf("%s: warnings %q, %v", spec, got.warnings, err)
		}
	}
}

func TestNamingColumns(t *testing.T) {
	table := emptyTable("id:i Ab:f aB:f c1:f c2:f class:i note:s v:floats")
	for want, opts := range map[string]Options{
		"--features Ab":                  {Features: []string{"Ab"}},
		"--features c1 --features c2":    {Features: []string{"C*"}},
		"--features c2 --features class": {Features: []string{"class", "c[2-9]"}},
		"--features aB --features c2":    {Features: []string{"*"}, Keep: []string{"Ab"}, Truth: "C1"},
		"--features Ab --features c2":    {Features: []string{"c2, Ab"}, Keep: []string{"note,v"}},
		"--features v":                   {Prefer: &Layout{Features: []string{"V"}}},
	} {
		if got, err := readTable(t, opts, table...); err != nil || layouts.Flags(got.layout.inner()) != want {
			t.Errorf("%+v: got %q, %v", opts, layouts.Flags(got.layout.inner()), err)
		}
	}
	for want, opts := range map[string]Options{
		`could mean "Ab" or "aB"`:       {Features: []string{"ab"}},
		`no column "w" for --keep`:      {Features: []string{"v"}, Keep: []string{"w"}},
		`no column matches`:             {Features: []string{"z*"}},
		`"note" is string`:              {Features: []string{"c1", "n*"}},
		`both --features and --truth`:   {Features: []string{"c1"}, Truth: "c1"},
		`--id takes a scalar column`:    {Features: []string{"c1"}, ID: "v"},
		`--row, --col and --value go`:   {Row: "id", Col: "note"},
		`name one layout`:               {Features: []string{"v"}, Row: "id"},
		`"id" is named twice`:           {Row: "id", Col: "id", Value: "c1"},
		`--values takes a list of numb`: {Indices: "v", Values: "c1"},
	} {
		_, err := readTable(t, opts, table...)
		wantRefusal(t, err, want)
	}
}
