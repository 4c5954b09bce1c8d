package pipeline

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"jfa-pipe/arrowio"
	"jfa-pipe/sparse"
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

func TestALimitOfAFewBytesIsNamedWithOneThatWillDo(t *testing.T) {
	input := writeInput(t, arrowio.Strings("body", slices.Repeat([]string{"late parcel courier", "broken drill motor"}, 100)))
	opts := FitOptions{Read: arrowio.Options{Text: []string{"body"}, StopWords: "none"}, Factor: clusters(2), MemoryLimit: 512}
	_, err := tryFit(t, input, opts)
	wantInputError(t, err, "the limit is 512 bytes", "lower -k")
	opts.MemoryLimit = advisedMebibytes(t, err) * mebibyte
	mustFit(t, input, opts)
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

func TestManyRowsAndTheirKeptColumnsSpillWithoutChangingTheResult(t *testing.T) {
	const rows, k = 300_000, 40
	x, notes, tags := &sparse.CSR{Rows: rows, Offsets: []int64{0}}, make([]string, rows), make([][]string, rows)
	for i := range int32(rows) {
		if i != rows-7 {
			x.Indices = append(x.Indices, i%k*8+i/k%4, i%k*8+4+i/k%3, 8*k+i%97)
		}
		x.Offsets = append(x.Offsets, int64(len(x.Indices)))
		notes[i], tags[i] = fmt.Sprintf("%0400d", i), []string{"a", "b"}[:i%3]
	}
	x.Values = slices.Repeat([]float32{1}, len(x.Indices))
	input := writeInput(t, append(listColumns(x), arrowio.Strings("note", notes), arrowio.StringLists("tags", tags))...)
	opts := FitOptions{TFIDF: true, Factor: clusters(k), Read: arrowio.Options{Keep: []string{"note", "tags"}, TempDir: t.TempDir()}}
	want := mustFit(t, input, opts)

	opts.MemoryLimit = 160 * mebibyte // less than H and the notes take
	got := mustFit(t, input, opts)
	if !maps.Equal(withoutTimes(got.checksums), withoutTimes(want.checksums)) {
		t.Errorf("spilling changed %v to %v", want.checksums, got.checksums)
	}
	wantMessage(t, got.Warnings, `the first with id "299993"`)
}

func withoutTimes(checksums map[string]string) map[string]string {
	delete(checksums, traceFile)
	return checksums
}

func TestTheRowGroupOfAWideTableCountsAgainstTheLimit(t *testing.T) {
	columns := make([]arrowio.Column, 2000)
	for j := range columns {
		values := make([]float64, 3000)
		values[j] = 1
		columns[j] = arrowio.Numbers(fmt.Sprint("c", j), values)
	}
	_, err := tryFit(t, writeInput(t, columns...), FitOptions{Factor: clusters(2), MemoryLimit: 90 * mebibyte})
	if wantInputError(t, err, "smaller row groups"); !errors.Is(err, ErrMemoryLimit) {
		t.Errorf("%v is no ErrMemoryLimit", err)
	}
}
