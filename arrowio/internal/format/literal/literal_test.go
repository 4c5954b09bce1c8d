package literal

import (
	"strconv"
	"strings"
	"testing"
)

const pairs = `[{"key":"a","value":1},{"key":"it's","value":2}]`

var vectors = map[string]string{
	"[1.25,5.5]":                        "[1.25,5.5]",
	"[ 1.   -2.5\n  3e-01   nan]":       "[1,-2.5,0.3,null]",
	"[[1 2]\n [3 4]]":                   "[1,2,3,4]",
	"[np.float32(0.5), np.int64(2)]":    "[0.5,2]",
	"array([1., 2.], dtype=float32)":    "[1,2]",
	"[ True False]":                     "[1,0]",
	"c(1, 2)":                           "[1,2]",
	"{1,2}":                             "[1,2]",
	"(1, 2)":                            "[1,2]",
	"[new york, 'a,b', ..., NULL, 007]": `["new york","a,b","...",null,"007"]`,
	`['a' 'b\n' "\ud83d\ude00" '\xe9']`: `["a","b\n","😀","é"]`,
	`{'a': 1, "it's": 2}`:               pairs,
	`{a=1, 'it\'s'=2}`:                  pairs,
	`[('a', 1), ("it's", 2)]`:           pairs,
	`Counter({'a': 1, "it's": 2})`:      pairs,
	"[{'key': 3, 'value': 0.5}]":        `[{"key":3,"value":0.5}]`,
	"(5,[1],[2.0])":                     `{"indices":[1],"size":5,"values":[2]}`,
	"{'indices': [1], 'values': [2.0]}": `{"indices":[1],"size":null,"values":[2]}`,
	"{'indices': 1, 'values': 2}":       `[{"key":"indices","value":1},{"key":"values","value":2}]`,
}

func parse(text string) (string, bool, error) {
	shape, ok := new(Surveyor).Shape([]byte(text))
	b := NewBuilder(shape)
	if err := b.Append([]byte(text)); err != nil {
		return "", ok, err
	}
	return strings.NewReplacer("\n", "", ", ", ",").Replace(b.NewArray().ValueStr(0)), ok, nil
}

func TestVectors(t *testing.T) {
	for text, want := range vectors {
		if got, ok, err := parse(text); got != want || !ok {
			t.Errorf("%s: got %s, %v, %v; want %s", text, got, ok, err, want)
		}
	}
}

func TestAbridgedAndDeepVectorsAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"[1 2 ... 9]": "left out", "[[1 2]\n ...\n [3 4]]": "left out", "['a' ... 'z']": "left out",
		"array([1, ..., 9], shape=(2000,))": "left out", strings.Repeat("[", 100): "limit",
	} {
		if _, ok, err := parse(text); !ok || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, %v", text, ok, err)
		}
	}
}

func TestProseIsNoVector(t *testing.T) {
	for _, text := range []string{"[1] Smith", "(12)", "(see above, or not)", "{'a': 'b'}", "[1, 2", "[[1], [2, 3]]"} {
		if _, ok, _ := parse(text); ok {
			t.Errorf("%s passes for a vector", text)
		}
	}
}

func FuzzCell(f *testing.F) {
	for text := range vectors {
		f.Add(text)
	}
	f.Add("123456.7890123")
	f.Fuzz(func(t *testing.T, text string) {
		_, _, _ = parse(text) // must not panic
		got, ok := Float([]byte(text))
		if want, _ := strconv.ParseFloat(text, 64); ok != (Spell([]byte(text)) != NotNumber) || ok && got != want {
			t.Errorf("%q is %v, %v; want %v", text, got, ok, want)
		}
	})
}
