package pipeline

import (
	"path/filepath"
	"testing"

	"jfa-pipe/internal/synth"
)

// writeNewswire writes documents as long as those of Reuters-21578.
func writeNewswire(b *testing.B, topics, rows int) []string {
	x, _ := synth.NewCorpus(synth.CorpusModel{Topics: topics, Length: 47, Skewed: true}).Documents(0, rows)
	return []string{writeInput(b, listColumns(x)...)}
}

func BenchmarkFit(b *testing.B) {
	inputs, out := writeNewswire(b, 41, 8000), filepath.Join(b.TempDir(), "run")
	for b.Loop() {
		_, err := Fit(b.Context(), inputs, out, FitOptions{TFIDF: true, Factor: clusters(41), Overwrite: true})
		check(b, err)
	}
}

func BenchmarkApply(b *testing.B) {
	const rows = 200_000
	run, out := filepath.Join(b.TempDir(), "run"), filepath.Join(b.TempDir(), "labels.parquet")
	_, err := Fit(b.Context(), writeNewswire(b, 20, 8000), run, FitOptions{TFIDF: true, Factor: clusters(20)})
	check(b, err)
	inputs := writeNewswire(b, 20, rows)
	for b.Loop() {
		_, err := Apply(b.Context(), inputs, run, out, ApplyOptions{Overwrite: true})
		check(b, err)
	}
	b.ReportMetric(rows*float64(b.N)/b.Elapsed().Seconds(), "rows/s")
}
