package csv

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/format"
)

// read describes a file as "name:type ... | cell ... | cell ...".
func read(t testing.TB, text string, hints format.Hints) (described, warnings string, err error) {
	file := io.NewSectionReader(bytes.NewReader([]byte(text)), 0, int64(len(text)))
	p, err := Scan(t.Context(), file)
	if err != nil {
		return "", "", err
	}
	d := p.Open(file, nil, hints, func(format string, args ...any) { warnings += fmt.Sprintf(format, args...) })
	var words []string
	var choices []format.Choice
	for i, f := range d.Schema().Fields() {
		words, choices = append(words, f.Name+":"+columnar.TypeName(f.Type)), append(choices, format.Choice{Column: i})
	}
	d.Choose(choices)
	for total := 0; ; {
		arrays, rows, err := d.Next(t.Context())
		if errors.Is(err, io.EOF) {
			if int64(total) != d.Rows() {
				t.Errorf("%q: read %d rows of %d", text, total, d.Rows())
			}
			return strings.Join(words, " "), warnings, nil
		} else if err != nil {
			return "", "", err
		}
		for i := range rows {
			words = append(words, "|")
			for _, a := range arrays {
				words = append(words, a.ValueStr(i))
			}
		}
		total += rows
	}
}

func utf16(text string, order unicode.Endianness, mark unicode.BOMPolicy) string {
	encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
	return encoded
}

const oneTable = "id:string a:float64 b:int64 | 007 1.5 2 | é 2000.25 -3"

var spellings = []string{
	"id,a,b\n007,1.5,2\né,2000.25,-3\n",
	"\ufeffid,a,b\r\n007,1.5,2\r\n\r\né,2000.25,-3\r\n,,\r\n\x1a",
	"id,a,b\r007,1.5,2\ré,2000.25,-3",
	"id;a;b\n007;1,5;2\n\xe9;2.000,25;-3\n",
	"sep=;\nid;a;b;;\n007;1,5;2;;\né;2 000,25;-3;;\n",
	"id,a,b\n007,\"1,5\",2\né,\"2000,25\",-3\n",
	"id,a,b\n007,1.5,2,\né,\"2,000.25\",-3,\n",
	"id|a|b\n007|15e-1|2\né|2000.25|-3\n",
	"id, a, b\n007, 1.5, 2\né, 2000.25, -3\n",
	`"id" "a" "b"` + "\n\"007\" 1.5 2\n\"é\" 2000.25 -3\n",
	"Sales, by region\n\nid,a,b\n007,1.5,2\né,2000.25,-3\n",
	"Sales;;\nMade:;today;\n;;\nid;a;b\n007;1,5;2\né;2000,25;-3\n",
	"# made today\n# id,a,b\n007,1.5,2\né,2000.25,-3\n",
	",id,a,b\n0,007,1.5,2\n1,é,2000.25,-3\n",
	"id,a,b\n007,1.5,2\nid,a,b\né,2000.25,-3\n",
	utf16("id\ta\tb\r\n007\t1,5\t2\r\né\t2000,25\t-3\r\n", unicode.LittleEndian, unicode.UseBOM),
	utf16("id,a,b\n007,1.5,2\né,2000.25,-3\n", unicode.BigEndian, unicode.IgnoreBOM),
}

func TestSpellingsOfOneTable(t *testing.T) {
	for _, text := range spellings {
		if got, _, err := read(t, text, format.Hints{}); got != oneTable {
			t.Errorf("%q: got %s, %v", text, got, err)
		}
	}
}

var readings = map[string]string{
	"1.5 2\n  3   4\n":          "0:float64 1:int64 | 1.5 2 | 3 4",
	"# p q\n1.5 2\n3 4\n":       "p:float64 q:int64 | 1.5 2 | 3 4",
	"1,5;2,5\n3,5;4,5\n":        "0:float64 1:float64 | 1.5 2.5 | 3.5 4.5",
	"A title,\n,\n1.5,2\n3,4\n": "0:float64 1:int64 | 1.5 2 | 3 4",
	"x\n1,5\n2,25\n":            "x:float64 | 1.5 | 2.25",
	"0,1\n1.5,2.0\n3.0,4.5\n":   "0:float64 1:float64 | 1.5 2 | 3 4.5",
	"0,1,2,3\n5,0,0,1\n":        "0:int64 1:int64 2:int64 3:int64 | 5 0 0 1",
	"id,0,1\np,5,6\nq,7,8\n":    "id:string 0:int64 1:int64 | p 5 6 | q 7 8",
	",0,1\n0,5,6\n1,7,8\n":      "0:int64 1:int64 | 5 6 | 7 8",
	",a\np,5\nq,7\n":            "__index_level_0__:string a:int64 | p 5 | q 7",
	"\"a\"\t\"b\"\n\"1\"\t5\tNA\n\"2\"\t7\t\"NA\"\n\"3\"\t8\t\"x\"\n":     "__index_level_0__:int64 a:int64 b:string | 1 5 (null) | 2 7 NA | 3 8 x",
	"a,b,c\n1,TRUE,NA\nNaN,false,null\n,,x\n":                             "a:int64 b:bool c:string | 1 true NA | (null) false null | (null) (null) x",
	"id,x\n1e5,1e5\n12,12\n":                                              "id:string x:float64 | 1e5 100000 | 12 12",
	"id,x\n1.10,1\n1.1,2\n":                                               "id:string x:int64 | 1.10 1 | 1.1 2",
	"a,b,c\n9007199254740993,18446744073709551615,18446744073709551616\n": "a:int64 b:uint64 c:string | 9007199254740993 18446744073709551615 18446744073709551616",
	"a;b\n1.234;0,5\n":                                                    "a:float64 b:float64 | 1234 0.5",
	"a,b\n\"1,234\",0.5\n":                                                "a:float64 b:float64 | 1234 0.5",
	"id,text\n1,\"a, \"\"b\"\"\nc\"\n2,d\n":                               "id:int64 text:string | 1 a, \"b\"\nc | 2 d",
	"id,text\n1,\"a \\\"b\\\" c\"\n":                                      "id:int64 text:string | 1 a \"b\" c",
	"id\ttext\n1\t\"a\" b, c\n2\td\n":                                     "id:int64 text:string | 1 \"a\" b, c | 2 d",
	"id,tags\n1,a;b\n2,c;d\n":                                             "id:int64 tags:string | 1 a;b | 2 c;d",
	"text\nWell, yes\nNo, not so\nPerhaps\n":                              "text:string | Well, yes | No, not so | Perhaps",
	"text\n\"Well, yes\"\n\"\"\nroom 101\n":                               "text:string | Well, yes |  | room 101",
	"It was the best of times\nIt was not\n":                              "0:string | It was the best of times | It was not",
	"My notes\n\ntext\nab cd\n":                                           "text:string | ab cd",
	"v\n[1. 2.]\n[3.5 4. ]\n":                                             "v:list<float64> | [1,2] | [3.5,4]",
	"v\n[1,2]\n[3,4]\n":                                                   "v:list<int64> | [1,2] | [3,4]",
	"id\tv\n1\t[1, 2]\n2\t\n3\t[]\n":                                      "id:int64 v:list<int64> | 1 [1,2] | 2 (null) | 3 []",
	"id,text\n1,[deleted]\n2,hello\n":                                     "id:int64 text:string | 1 [deleted] | 2 hello",
	"tags\na;b\nc;d\n":                                                    "tags:string | a;b | c;d",
	"id,v\n1,\"[[1]\n [2]\n [3]\n [4]\n [5]\n [6]]\"\n":                   "id:int64 v:list<int64> | 1 [1,2,3,4,5,6]",
	"a\tb\n\"\t1\nx\t2\n\"\t3\n":                                          "a:string b:int64 | \" 1 | x 2 | \" 3",
	"a\tb\n\"x\ty\nz\nw\"\t1\n":                                           "a:string b:int64 | x\ty\nz\nw 1",
	"land,2019,2020\nDE,1,2\n":                                            "land:string 2019:int64 2020:int64 | DE 1 2",
	"ham\tok\nham\tno\nham\tso\n":                                         "0:string 1:string | ham ok | ham no | ham so",
	"What did you like most?\nprice\n":                                    "What did you like most?:string | price",
	"0.5,1.0,1.5,2.0\n1.5,1.5,1.5,2.5\n1.5,1.5,1.5,2.5\n":                 "0.5:float64 1.0:float64 1.5:float64 2.0:float64 | 1.5 1.5 1.5 2.5 | 1.5 1.5 1.5 2.5",
	"#":     "#:null",
	"a,b\n": "a:null b:null",
}

func TestReadings(t *testing.T) {
	for text, want := range readings {
		if got, _, err := read(t, text, format.Hints{}); got != want {
			t.Errorf("%q:\ngot  %s, %v\nwant %s", text, got, err, want)
		}
	}
}

func TestALateRowSettlesTheType(t *testing.T) {
	early := "sku,x\n" + strings.Repeat("1,2\n", 70000)
	for last, want := range map[string][2]string{
		"007,2\n":        {"sku:string x:int64 | 1 2", "| 007 2"},
		"A12,2.5\n":      {"sku:string x:float64 | 1 2", "| A12 2.5"},
		"\xe9,2\n":       {"sku:string", "| é 2"},
		"\"a\\\"b\",2\n": {"sku:string", "| a\"b 2"},
	} {
		if got, _, err := read(t, early+last, format.Hints{}); !strings.HasPrefix(got, want[0]) || !strings.HasSuffix(got, want[1]) {
			t.Errorf("%q: got %.40s, %v", last, got, err)
		}
	}
}

func TestRolesSettleTypes(t *testing.T) {
	var hints format.Hints
	hints.Assign(format.Key, "SKU")
	hints.Assign(format.Text, "term")
	hints.Assign(format.Terms, "m")
	hints.Assign(format.Feature, "month")
	hints.Assign(format.Kept, "note")
	got, _, err := read(t, "sku,term,m,month,note\n1e5,12,{3=1},01,1.5\n2,null,{},12,2.5\n3,4,{},3,?\n", hints)
	if want := "sku:string term:string m:map<string, float64> month:float64 note:string | 1e5 12 "; !strings.HasPrefix(got, want) {
		t.Errorf("got %s, %v", got, err)
	}
}

var refusals = map[string]string{
	"a,b\n1,2\n3\n4,5\n":                       `line 3, "3", has 1 field`,
	"a,b\n1,2\n3,4,5\n6,7\n":                   "has 3 fields",
	"a,b,c\n1,\"x\ny\",2\n3,z":                 "line 4, \"3,z\", has 2 fields, but the table has 3 columns (a, b, c); it is the last",
	"a,b\n1,x\n2,\"y\n":                        "line 3: a quote is never closed",
	"a,b\n1,x\n2,\"y\"z\n":                     "line 3: text follows a closing quote",
	"a,b\n1.5,2,3\n2.5,3,4\n":                  "has 3 fields",
	"a,b\n\"1,234\",2\n":                       `column "a", row 0 (line 2): "1,234" could be 1234 or 1.234`,
	"a\tb\n1.234\t2\n15\t3\n":                  "could be 1.234 or 1234",
	"a;b\n1.234;2\n":                           "could be 1.234 or 1234",
	"a;b\n1,5;1\n2.5;2\n":                      "another decimal mark",
	"a,b\n1,2\n?,3\n4,5\n":                     `row 1 (line 3): "?" is not a number`,
	"#DIV/0!,2.5,1.5\n1.5,3,1\n4,5,6\n7,8,9\n": "(line 1)",
	"a,b\n$1.50,2\n$3.00,4\n":                  "formatted number",
	"0,1,2\n0,2,1\n1,0,3\n":                    "could be data, or the column numbers",
	"id,v\n1,[1. 2. ... 8. 9.]\n":              "NumPy left out values",
	"id,v\n1,[1]\n2,[2]\n3,[3\n":               "cut short",
	"a,b\né,1\n\xe9,2\n":                       "line 3 is not UTF-8",
	"a,b\n\xd1\xf3\xeb\xe5,1\n":                "line 2 is not UTF-8",
	"\xff\xfea\x00,\x00b":                      "truncated",
	"\n \n":                                    "only blank lines",
	strings.Repeat(",", maxColumns+1):          "limit",
}

func TestRefusals(t *testing.T) {
	for text, want := range refusals {
		if got, _, err := read(t, text, format.Hints{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %s, %v; want %s", text, got, err, want)
		}
	}
}

func TestWarnings(t *testing.T) {
	for text, want := range map[string]string{
		"a,b\n1,2\n3,4":       "no line end",
		"a,b\n1,2\n,\n3,4\n":  "skipped 1 row",
		"a,b\nx,2\nTotal,2\n": "row of totals",
		"a,b\n5.1 kg,2\n":     "without the unit",
		"a,b\n\xe9,2\n":       "Windows-1252",
		"x,2.5\ny,3\n":        "looks like data",
		"x,2.5,1.5\n1,3,2\n":  "read as the header",
	} {
		if _, warnings, err := read(t, text, format.Hints{}); !strings.Contains(warnings, want) {
			t.Errorf("%q: got %q, %v; want %s", text, warnings, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range spellings {
		f.Add(text)
	}
	for _, seeds := range []map[string]string{readings, refusals} {
		for text := range seeds {
			f.Add(text[:min(len(text), 100)])
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, _, err := read(t, text, format.Hints{})
		if errors.Is(err, errChanged) || errors.Is(err, errNotUTF8) || got != strings.ToValidUTF8(got, "") {
			t.Errorf("got %q, %v", got, err)
		}
	})
}
