package main

import (
	"slices"
	"strings"
	"testing"
)

func TestArrangePutsFlagsFirst(t *testing.T) {
	env := map[string]string{"JFA_OUT": "env", "JFA_MAX_ITER": "", "JFA_KEEP": "a,b", "JFA_JSON": "1"}
	for line, want := range map[string]string{
		"fit a -k 5 b --tfidf - --keep x,y -o r":                     "fit --clusters=5 --tfidf=true --keep=x,y --out=r -- a b -",
		"fit -k5 --max_iter=3 -- --tfidf":                            "fit --clusters=5 --max-iter=3 --out=env --keep=a --keep=b -- --tfidf",
		"apply - --model m --out - --keep k":                         "apply --model=m --out=- --keep=k -- -",
		"inspect a --json=false --keep=":                             "inspect --json=false --keep= -- a",
		"fit a --max-iter 010 --seed=08 --rank 0 --tol 01 --keep 01": "fit --max-iter=10 --seed=8 --rank=0 --tol=01 --keep=01 --out=env -- a",
		"report r -o p": "report --out=p -- r",
		"synth -o s":    "synth --out=s --",
		"help fit":      "fit --help",
	} {
		got, err := arrange(newApp(), strings.Fields(line), func(name string) string { return env[name] })
		if err != nil || strings.Join(got, " ") != want {
			t.Errorf("%q became %q, %v; want %q", line, got, err, want)
		}
	}
	_, err := arrange(newApp(), []string{"inspect", "a"}, func(name string) string { return map[string]string{"JFA_THREADS": "many"}[name] })
	if err == nil || !strings.Contains(err.Error(), "JFA_THREADS") {
		t.Errorf("a bad variable gave %v", err)
	}
}

func TestParseClusters(t *testing.T) {
	for text, want := range map[string][]int{
		"7": {7}, "010": {10}, "2..4,9": {2, 3, 4, 9}, "5, 10": {5, 10},
		"": nil, "0": nil, "4..2": nil, "2-4": nil, "2.5": nil, "3..": nil, "1..9223372036854775807": nil,
	} {
		if got, err := parseClusters(text); !slices.Equal(got, want) || (err != nil) != (want == nil) {
			t.Errorf("%q gives %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestParseSize(t *testing.T) {
	for text, want := range map[string]int64{
		"512MiB": 512 << 20, "512Mi": 512 << 20, "512m": 512 << 20, "1.5 GiB": 3 << 29, "2GB": 2e9, "4096": 4096,
		"": 0, "0": 0, "-1G": 0, "lots": 0, "1iB": 0, "99999999999T": 0,
	} {
		if got, err := parseSize(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q gives %v, %v; want %v", text, got, err, want)
		}
	}
}
