package cluster_test

import (
	"context"
	"fmt"
	"log"

	"jfa-pipe/cluster"
)

func ExampleKMeans() {
	points := []float32{
		0, 0,
		0, 2,
		9, 9,
		9, 11,
	}
	result, err := cluster.KMeans(context.Background(), points, 2, 2, cluster.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("cost %.1f, accuracy %.1f\n", result.Cost, cluster.Accuracy([]int32{7, 7, 3, 3}, result.Labels))
	// Output: cost 4.0, accuracy 1.0
}
