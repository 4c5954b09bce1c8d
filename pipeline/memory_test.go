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
	advice := advisedMebibytes(t, err)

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

func advisedMebibytes(t *testing.T, refusal error) (advice int64) {
	t.Helper()
	_, rest, _ := strings.Cut(refusal.Error(), "about ")
	_, err := fmt.Sscanf(rest, "%dMiB", &advice)
	check(t, err)
	return advice
}

func TestTheAdviceCountsARankThatTheFootersCannotShow(t *testing.T) {
	x, _ := topicCorpus(3).Documents(0, 12000)
	input := writeInput(t, listColumns(x)...)
	opts := FitOptions{Factor: clusters(1000), MemoryLimit: processBytes + mebibyte}
	_, err := tryFit(t, input, opts)
	wantInputError(t, err, "12,000 rows")
	const hTwice = 2 * 4 * 12000 * 1000
	if advice := advisedMebibytes(t, err); advice*mebibyte < processBytes+hTwice {
		t.Errorf("%d MiB cannot hold H", advice)
	}
}
