package arrowio

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
)

const (
	sentences        = `["The fox ran home.", null, "", "A fox and the hen ran, ran!"]`
	countedSentences = "0 fox=1 ran=1; 1; 2; 3 fox=1 ran=2"
)

func TestTextOfAnyTypeIsDetectedInFilesAndPipes(t *testing.T) {
	for _, kind := range []arrow.DataType{str, arrow.BinaryTypes.LargeString, arrow.BinaryTypes.StringView, &arrow.DictionaryType{IndexType: i32, ValueType: str}} {
		for name, encode := range formats {
			data := encode(t, col("who", str, `["Ann Lee", "Bo", "Cy", "Di"]`), col("said", kind, sentences), col("tags", arrow.ListOf(str), `[[], [], [], []]`))
			for _, input := range []string{"-", put(t, t.TempDir(), "x", data)} {
				got, err := readInputs(t, Options{NGrams: 1, Stdin: io.MultiReader(bytes.NewReader(data))}, input)
				if err != nil || got.String() != countedSentences || got.layout.String() != "text (--text said)" {
					t.Errorf("%s as %s from %s: got %s in %s, %v", kind, name, input, got, got.layout, err)
				}
			}
		}
	}
}

func TestTextOptions(t *testing.T) {
	title, body := col("title", str, `["Fox", "Hen"]`), col("body", str, `["the fox ran", "the hen ran"]`)
	list := put(t, t.TempDir(), "stop.txt", []byte("\xff\xfeR\x00a\x00n\x00\n\x00"))
	for want, opts := range map[string]Options{
		"0 fox=2 ran=1 the=1; 1 hen=2 ran=1 the=1":           {Text: []string{"title", "BODY"}, StopWords: "none", MinDF: 1},
		"0[the fox ran] the=1; 1[the hen ran] the=1":         {Text: []string{"body"}, StopWords: list, Keep: []string{"body"}},
		"0 fox=1 ran=1 the fox=1 the=1; 1 hen=1 ran=1 the=1": {Text: []string{"body"}, Lexicon: &Lexicon{NGrams: 2, Terms: []string{"fox", "the", "the fox"}}},
	} {
		if got, err := readTable(t, opts, title, body); err != nil || got.String() != want {
			t.Errorf("got %s, %v; want %s", got, err, want)
		}
	}
	for want, opts := range map[string]Options{
		"--text takes strings":                             {Text: []string{"n"}},
		"leave out --keep":                                 {Text: []string{"body"}, Keep: []string{"body"}, KeepBytes: 10},
		"name one layout":                                  {Text: []string{"body"}, Features: []string{"n"}},
		"--ngrams must be from 1":                          {Text: []string{"body"}, NGrams: 6},
		"takes auto, none or a file":                       {Text: []string{"body"}, StopWords: "english"},
		"pass --text body":                                 {Features: []string{"body"}},
		`column "raw", row 1: the text is not valid UTF-8`: {Text: []string{"raw"}},
	} {
		_, err := readTable(t, opts, body, col("n", i32, "[1, 2]"), col("raw", arrow.BinaryTypes.Binary, `["YQ==", "/w=="]`))
		wantRefusal(t, err, want)
	}
}

func TestProseBesideNumbersIsNeverPassedOverInSilence(t *testing.T) {
	number := func(name string) Column { return col(name, f64, "[1.5, 2, 3, 4]") }
	prose := col("said", str, sentences)
	_, err := readTable(t, Options{}, prose, number("score"), number("price"))
	wantRefusal(t, err, "--text said\n  --features score --features price")

	stream := asStream(t, number("a"), prose, number("b"), number("c"))
	got, err := readInputs(t, Options{Stdin: bytes.NewReader(stream)}, "-")
	if err != nil || got.samples[3] != "3 a=4 b=4 c=4" || !strings.Contains(got.warnings, "--text said") {
		t.Errorf("got %s, %q, %v", got, got.warnings, err)
	}
	if got, err = readTable(t, Options{Keep: []string{"said"}}, prose, number("score")); err != nil || got.layout.Kind != KindWide || got.warnings != "" {
		t.Errorf("with the prose kept got %s, %q, %v", got.layout, got.warnings, err)
	}
	if got, err = readTable(t, Options{}, col("comment", str, "[null, null, null, null]"), number("score")); err != nil || got.layout.Kind != KindWide {
		t.Errorf("beside an empty column got %s, %v", got.layout, err)
	}
}

func TestOnlyTheBeginningOfAHugeTextIsRead(t *testing.T) {
	huge := "début " + strings.Repeat("x", 1<<24-8) + "é end"
	got, err := readTable(t, Options{Text: []string{"text"}}, Strings("text", []string{huge}))
	if err != nil || got.String() != "0 début=1" || !strings.Contains(got.warnings, "first 16 MiB of 1 longer text") {
		t.Errorf("got %s, %q, %v", got, got.warnings, err)
	}
}
