package factor_test

import (
	"context"
	"fmt"
	"log"

	"jfa-pipe/factor"
	"jfa-pipe/sparse"
)

func Example() {
	// Five documents: three about the first two terms, two about the others.
	counts, err := sparse.FromDense(5, 4, []float32{
		3, 2, 0, 0,
		0, 0, 2, 4,
		1, 1, 0, 0,
		4, 5, 1, 0,
		0, 1, 3, 3,
	})
	if err != nil {
		log.Fatal(err)
	}
	x, err := sparse.NewMatrix(counts)
	if err != nil {
		log.Fatal(err)
	}
	ctx := context.Background()
	result, err := factor.Fit(ctx, x, factor.Options{Clusters: 2})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Labels)

	// The model labels new rows.
	labeller, err := factor.NewLabeller(result.Model, 0)
	if err != nil {
		log.Fatal(err)
	}
	fresh, err := sparse.FromDense(2, 4, []float32{
		0, 0, 5, 1,
		0, 0, 0, 0,
	})
	if err != nil {
		log.Fatal(err)
	}
	placed, err := labeller.Label(ctx, fresh, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(placed.Labels)
	// Output:
	// [0 1 0 0 1]
	// [1 -1]
}

func ExampleFitTensor() {
	// Who wrote to whom in which month: senders 0 and 1 have one habit, 2 another.
	mail := &sparse.Tensor{
		Dims:   [3]int{3, 2, 2},
		Index:  [3][]int32{{0, 1, 2}, {0, 0, 1}, {0, 0, 1}},
		Values: []float32{4, 7, 5},
	}
	result, err := factor.FitTensor(context.Background(), mail, factor.Options{Clusters: 2})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Labels)
	// Output: [0 0 1]
}
