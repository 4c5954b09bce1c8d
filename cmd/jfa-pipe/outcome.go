package main

import (
	"fmt"
	"strings"

	"github.com/mattn/go-runewidth"

	"jfa-pipe/internal/printable"
	"jfa-pipe/pipeline"
)

const (
	listedClusters = 25
	// longestFeature keeps one long name from pushing the others off the line.
	longestFeature = 30
)

// showOutcome prints the scores of a range of -k and, on a terminal, the clusters.
func (c *console) showOutcome(outcome *pipeline.Outcome) {
	if c.quiet {
		return
	}
	if len(outcome.Candidates) > 0 {
		c.println("")
		c.println("      k    score")
		for _, candidate := range outcome.Candidates {
			mark := ""
			if candidate.Clusters == outcome.Summary.Clusters {
				mark = "  <- kept"
			}
			c.println(fmt.Sprintf("%7d  %7.4f%s", candidate.Clusters, candidate.Score, mark))
		}
	}
	if c.width == 0 {
		return
	}
	c.println("")
	c.println("cluster     size  top features")
	for _, cluster := range outcome.Clusters[:min(len(outcome.Clusters), listedClusters)] {
		c.println(c.clusterLine(cluster))
	}
	if more := len(outcome.Clusters) - listedClusters; more > 0 {
		c.println(fmt.Sprintf("and %d more in clusters.parquet", more))
	}
}

// clusterLine shows as many top features as fit.
func (c *console) clusterLine(cluster pipeline.Cluster) string {
	line := fmt.Sprintf("%7d %8d ", cluster.Number, cluster.Size)
	for i, feature := range cluster.TopFeatures {
		longer := line + " " + runewidth.Truncate(printable.Line(feature), longestFeature, "…") + ","
		if i > 0 && runewidth.StringWidth(longer) > c.width {
			break
		}
		line = longer
	}
	return c.clip(strings.TrimSuffix(line, ","))
}
