package text

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

// trace notes words and, once for each run of them, pauses.
type trace []string

func (t *trace) word(word []byte) { *t = append(*t, string(word)) }

func (t *trace) pause() {
	if len(*t) > 0 && (*t)[len(*t)-1] != "|" {
		*t = append(*t, "|")
	}
}

var spellings = map[string]string{
	"The QUICK, well-known fox.":           "the quick | well known fox |",
	"Don't; it’s Anna's l'eau o'clock":     "don't | it anna eau o'clock",
	"3.14 1,000 v2.0 a_b __ e.g. C++":      "3.14 1,000 v2.0 a_b | e.g | c |",
	"https://www.example.org/a?b=1":        "https | www.example.org | a | b | 1",
	"Straße STRASSE ΟΔΟΣ οδος İzmir":       "strasse strasse οδοσ οδοσ izmir",
	"cafe\u0301 CAFÉ ﬁn ＡＢＣ co\u00adop":    "café café fin abc coop",
	"Привет,\u00a0МИР 👍 हिन्दी 한국어":        "привет | мир | हिन्दी 한국어",
	"机器学习 猫 GPU加速":                         "机器 | 器学 | 学习 | 猫 | gpu | 加速 |",
	"東京のコンピューター":                           "東京 | の | コンピューター",
	"กินข้าว":                              "กิน | นข้ | ข้า | าว |",
	"a " + strings.Repeat("x", 129) + " b": "a | b",
	"a " + strings.Repeat("é", 65) + "\tb": "a | b",
}

func TestWords(t *testing.T) {
	for text, want := range spellings {
		var got trace
		if newSplitter(&got).split([]byte(text)); strings.Join(got, " ") != want {
			t.Errorf("%q: got %q, want %q", text, strings.Join(got, " "), want)
		}
	}
}

func TestEveryCharacterIsNormalisedAsByTheLibraries(t *testing.T) {
	n := newSplitter(nil).normaliser
	for r := range rune(1 << 16) {
		text := []byte("Éa" + string(r) + "가" + string(r) + "か" + string(r))
		if got := string(n.normalise(text)); got != string(n.normaliseFully(text)) {
			t.Errorf("%U: got %+q, want %+q", r, got, n.normaliseFully(text))
		}
	}
}

// FuzzSplit holds the quick way to what the libraries make of the whole text.
func FuzzSplit(f *testing.F) {
	for text := range spellings {
		f.Add(text)
	}
	f.Add("a.b:c'd 1;2,3'4 _.a a._ 1.a a:1 \"a\" x\r\ny\x00z")
	f.Add("f \u0301 é")
	f.Fuzz(func(t *testing.T, text string) {
		if !utf8.ValidString(text) {
			return
		}
		var quick, plain trace
		newSplitter(&quick).split([]byte(text))
		s := newSplitter(&plain)
		s.splitNormal(s.normaliseFully([]byte(text)))
		quick.pause()
		if plain.pause(); !slices.Equal(quick, plain) {
			t.Errorf("%q: got %q, want %q", text, quick, plain)
		}
		for _, word := range quick {
			if word == "" || len(word) > maxWordBytes || !utf8.ValidString(word) || strings.Contains(word, " ") {
				t.Errorf("%q has the word %q", text, word)
			}
		}
	})
}

var stopLists = []string{
	"The\r\nÜber\r\n\r\ndon't\r\n",
	"the, über; DON’T # a comment",
	"| Snowball\nthe | article\nüber\ndon't",
	`["the","\u00fcber","don't"]`,
	"{'the', 'über', \"don't\"}",
}

func TestStopWordLists(t *testing.T) {
	for _, list := range stopLists {
		if got, err := ParseStopWords(list); err != nil || strings.Join(got, " ") != "the über don't" {
			t.Errorf("%q: got %q, %v", list, got, err)
		}
	}
}

func FuzzStopWords(f *testing.F) {
	for _, list := range stopLists {
		f.Add(list)
	}
	f.Fuzz(func(t *testing.T, list string) {
		words, _ := ParseStopWords(list)
		if slices.ContainsFunc(words, func(word string) bool { return word == "" || !utf8.ValidString(word) }) {
			t.Errorf("%q has the words %q", list, words)
		}
	})
}

func TestProse(t *testing.T) {
	for values, want := range map[string]bool{
		"My card has not arrived.\nWhy was I charged twice?":      true,
		"今天的天气很好我们去公园\n股票市场大幅上涨":                                  true,
		"Ada Lovelace\nAlan Turing":                               false,
		"https://example.org/a/b/c\nhttps://example.org/d/e/f":    false,
		"9f1c-44ab-8d2e\n0b7a-11ee-be56":                          false,
		"2026-03-01 10:00:00 UTC\n2026-03-02 11:00:00 UTC":        false,
		`{"a": "one", "b": "two", "c": "three"}`:                  false,
		strings.Repeat("Health and beauty\nHome and garden\n", 9): false,
	} {
		var list [][]byte
		for value := range strings.Lines(values) {
			list = append(list, []byte(value))
		}
		if IsProse(list, false) != want {
			t.Errorf("%q: want %t", values, want)
		}
	}
}
