package text

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func chunkOf(documents ...string) Chunk {
	var tokenizer Tokenizer
	for _, document := range documents {
		tokenizer.Add([]byte(document))
		tokenizer.EndRow()
	}
	return tokenizer.Take()
}

func learnWith(t *testing.T, c *Corpus, documents []string, perChunk int, s Settings) *Lexicon {
	t.Helper()
	defer c.Close()
	for part := range slices.Chunk(documents, perChunk) {
		if err := c.Add(chunkOf(part...)); err != nil {
			t.Fatal(err)
		}
	}
	l, err := c.Learn(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func learn(t *testing.T, documents []string, s Settings) *Lexicon {
	t.Helper()
	return learnWith(t, NewCorpus(2, 0, ""), documents, 100, s)
}

func counts(l *Lexicon, document string) string {
	rows := NewCounter(l, 1).Count(0, chunkOf(document))
	var entries []string
	for e, column := range rows.Indices {
		if stranger := int(column) - len(l.Terms); stranger >= 0 {
			entries = append(entries, "?"+string(rows.Strangers[stranger]))
		} else {
			entries = append(entries, fmt.Sprintf("%s=%g", l.Terms[column], rows.Values[e]))
		}
	}
	return strings.Join(entries, ", ")
}

// compose writes documents whose words are half fillers. Every so many is on the second topic, and each has its topic's first word.
func compose(n, every int, separator, fillers string, topics ...string) (documents []string) {
	rng := rand.New(rand.NewPCG(1, 2))
	for i := range n {
		topic, common := strings.Fields(topics[min(i%every, 1)^1]), strings.Fields(fillers)
		words := []string{topic[0]}
		for range 8 {
			words = append(words, common[rng.IntN(len(common))], topic[rng.IntN(len(topic))])
		}
		documents = append(documents, strings.Join(words, separator))
	}
	return documents
}

func TestStopWordsInAnyLanguage(t *testing.T) {
	for _, c := range []struct{ language, separator, fillers, first, second string }{
		{"English", " ", "the of and to is", "war army die treaty", "oven flour dough salt"},
		{"German", " ", "der die und ist nicht", "tor spiel trainer liga", "ofen mehl teig salz"},
		{"Russian", " ", "и в не на что", "гол матч тренер лига", "печь мука тесто соль"},
		{"Chinese", "", "的 了 是 在 和", "足球 比赛 教练 联赛", "烤箱 面粉 食谱 厨房"},
		{"", " ", "na ya wa kwa ni", "mpira mechi kocha ligi", "jiko unga chumvi mkate"},
		{"", " ", "ที่นี่ และ ใน", "บอล ทีม", "ครัว ข้าว"},
	} {
		for _, every := range []int{2, 10} { // A topic's first word is in half or nine tenths of the rows.
			l := learn(t, compose(400, every, c.separator, c.fillers, c.first, c.second), Settings{NGrams: 1})
			want := slices.Sorted(slices.Values(wordsOf([]byte(c.first + " " + c.second))))
			if !slices.Equal(l.Terms, want) || strings.Join(l.Languages, " ") != c.language {
				t.Errorf("%s, 1 in %d: got %q in %q, want %q", c.fillers, every, l.Terms, l.Languages, want)
			}
		}
	}
}

func TestOverlappingTopicsKeepTheirWords(t *testing.T) {
	// Each topic takes a third of its words from the other.
	first, second := "gol gol liga liga tor tor jiko unga sol", "jiko jiko unga unga sol sol gol liga tor"
	l := learn(t, compose(2000, 2, " ", "na ya wa", first, second), Settings{})
	if want := "gol jiko liga sol tor unga"; strings.Join(l.Terms, " ") != want {
		t.Errorf("got %q, want %s", l.Terms, want)
	}
}

func TestOnlyShortTextsWithAnOrderGetPhrases(t *testing.T) {
	tags := compose(300, 2, " ", "the of and", "goal match coach league", "oven flour dough salt")
	sentences := slices.Repeat([]string{"top up failed", "card arrived late", "exchange rate wrong"}, 30)
	if a, b := learn(t, tags, Settings{}).NGrams, learn(t, sentences, Settings{}).NGrams; a != 1 || b != 2 {
		t.Errorf("tags have %d words a term, and sentences %d", a, b)
	}
}

func TestLittleTextKeepsItsWords(t *testing.T) {
	for documents, want := range map[string]string{
		"the red fox|a red hen|an owl":     "fox hen owl red",
		"red fox|red hen|red owl":          "red",
		"to be|or not to be|to be or what": "be or to",
	} {
		if l := learn(t, strings.Split(documents, "|"), Settings{NGrams: 1}); strings.Join(l.Terms, " ") != want {
			t.Errorf("%s: got %q, want %s", documents, l.Terms, want)
		}
	}
}

func TestPhrases(t *testing.T) {
	documents := []string{"Bank of England rate, cut", "bank england rate cut", "england once bank", "england twice bank"}
	l := learn(t, documents, Settings{NGrams: 3, MinDF: 2, StopWords: []string{"of"}, Listed: true})
	if want := "bank|bank england|bank england rate|cut|england|england rate|rate"; strings.Join(l.Terms, "|") != want {
		t.Errorf("got %q, want %s", l.Terms, want)
	}
	if got, want := counts(l, "Bank of England. Rate owl bank"), "bank=2, bank england=1, england=1, rate=1, ?owl"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestFormsOfAWordAreJoined(t *testing.T) {
	var documents []string
	for _, verb := range strings.Fields("bake move vote save trade score charge close share dance race hope") {
		documents = append(documents, verb, verb, verb, verb+"d", verb+"d")
	}
	documents = append(documents, "car smile", "car smile", "card", "card")
	if got, want := counts(learn(t, documents, Settings{NGrams: 1}), "baked bake smiled car card"), "bake=2, car=1, card=1, smile=1"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if got, want := counts(learn(t, documents, Settings{NGrams: 1, Listed: true}), "baked bake"), "bake=1, baked=1"; got != want {
		t.Errorf("with a list of stop words got %s, want %s", got, want)
	}

	var codes []string
	for n := range 8 * 8 * 8 {
		codes = append(codes, string([]rune{'x', 'y', rune('a' + n/64), 'z', 'z', rune('a' + n/8%8), 'z', 'z', rune('a' + n%8)}))
	}
	if pairs := learnEndings(codes); pairs != nil {
		t.Errorf("codes have the endings %q", pairs)
	}
}

func TestVocabularyIsBounded(t *testing.T) {
	var documents []string
	for i := range 2000 { // The second topic comes only after far more words than there is room for.
		documents = append(documents, fmt.Sprintf("%s pair%d id%d", []string{"early", "late"}[i/1500], i/2, i))
	}
	small := NewCorpus(2, 0, "")
	small.words.room = 200
	if l := learnWith(t, small, documents, 50, Settings{MinDF: 500, NGrams: 1, Listed: true}); !slices.Equal(l.Terms, []string{"early", "late"}) {
		t.Errorf("got %q", l.Terms)
	}
	narrow := NewCorpus(2, 0, "")
	narrow.mostFeatures = 100
	if l := learnWith(t, narrow, documents, 50, Settings{NGrams: 1, Listed: true}); len(l.Terms) != 2 || l.MinDF != 3 {
		t.Errorf("got %d terms of %d rows", len(l.Terms), l.MinDF)
	}
}

func TestARowOfVeryManyWords(t *testing.T) {
	var text strings.Builder
	for i := range 70_000 {
		fmt.Fprintf(&text, "w%d ", i)
	}
	l := learn(t, []string{text.String() + "last last", "w69999 last"}, Settings{MinDF: 2, Listed: true})
	if got := counts(l, text.String()+"last last"); !strings.HasPrefix(got, "last=2, w69999=1, ?w0") {
		t.Errorf("got %.50s", got)
	}
}

func TestLexiconDependsOnlyOnTheText(t *testing.T) {
	documents := compose(5000, 3, " ", "the na ya", "goal match coach league", "oven flour dough salt")
	want := learnWith(t, NewCorpus(1, 0, ""), documents, len(documents), Settings{NGrams: 2})
	if got := learnWith(t, NewCorpus(3, 1000, t.TempDir()), documents, 7, Settings{NGrams: 2}); !reflect.DeepEqual(got, want) {
		t.Errorf("in small chunks on disk got %v, want %v", got, want)
	}
}
