package pipeline

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

func TestMemoryLimitSpillsWithoutChangingTheResult(t *testing.T) {
	x, _ := topicCorpus(3).Documents(0, 3000)
	input := writeInput(t, listColumns(x)...)
	opts := FitOptions{TFIDF: true, Factor: clusters(3)}
	want := mustFit(t, input, opts)

	var notes []string
	opts.Observer.Note = func(note string) { notes = append(notes, note) }
	opts.MemoryLimit, opts.Read.TempDir = mebibyte, t.TempDir()
	_, err := tryFit(t, input, opts)
	wantInputError(t, err, "3,000 rows", "--memory-limit")
	var advice int64
	_, scanErr := fmt.Sscanf(err.Error()[strings.Index(err.Error(), "about"):], "about %dMiB", &advice)
	check(t, scanErr)

	// The advice must suffice, and the least that is accepted must spill.
	var got *Outcome
	for err = errors.New("not yet"); err != nil && opts.MemoryLimit < advice*mebibyte; opts.MemoryLimit += mebibyte {
		got, err = tryFit(t, input, opts)
	}
	check(t, err)
	wantMessage(t, notes, "temporary file")
	for _, file := range []string{labelsFile, hFile, wFile} {
		if got.checksums[file] != want.checksums[file] {
			t.Errorf("spilling changed %s", file)
		}
	}
}

func TestARefusalCountsAllSamplesOfLongInput(t *testing.T) {
	corpus := topicCorpus(3)
	x, _ := corpus.Documents(0, 12000)
	opts := FitOptions{Read: longLayout, Factor: clusters(1000), MemoryLimit: 100 * mebibyte}
	_, err := tryFit(t, writeInput(t, longColumns(x, corpus.Terms)...), opts)
	wantInputError(t, err, "12,000 rows", "100MiB")
}
