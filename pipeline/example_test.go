package pipeline_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"jfa-pipe/factor"
	"jfa-pipe/pipeline"
)

// Fit a corpus of term counts, then label documents with the run folder.
func Example() {
	ctx, inputs := context.Background(), []string{"../testdata/topics.parquet"}
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	run := filepath.Join(dir, "run")

	outcome, err := pipeline.Fit(ctx, inputs, run, pipeline.FitOptions{TFIDF: true, Factor: factor.Options{Clusters: 6}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(outcome.Summary.Rows, "documents in", len(outcome.Clusters), "clusters")

	applied, err := pipeline.Apply(ctx, inputs, run, filepath.Join(dir, "labels.parquet"), pipeline.ApplyOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(applied.Rows, "labelled,", applied.UnknownFeatures, "unknown terms")
	// Output:
	// 1200 documents in 6 clusters
	// 1200 labelled, 0 unknown terms
}
