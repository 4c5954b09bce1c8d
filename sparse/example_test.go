package sparse_test

import (
	"context"
	"fmt"
	"log"

	"jfa-pipe/sparse"
)

func ExampleCSR_Mul() {
	x, err := sparse.FromDense(2, 3, []float32{
		1, 0, 2,
		0, 3, 0,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(x.Mul([]float32{1, 10, 2, 20, 3, 30}, 2))
	fmt.Println(x.TransMul([]float32{1, 10}, 1))
	// Output:
	// [7 70 6 60] <nil>
	// [1 30 2] <nil>
}

func ExampleCSR_Weight() {
	counts, err := sparse.FromDense(2, 3, []float32{
		1, 1, 0,
		1, 0, 2,
	})
	if err != nil {
		log.Fatal(err)
	}
	weights, err := counts.Weight(true, sparse.None)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("idf %.2f, tf-idf %.2f\n", weights.IDF, counts.Values)
	// Output: idf [1.00 1.41 1.41], tf-idf [0.58 0.81 0.34 0.94]
}

func ExampleBuilder() {
	var b sparse.Builder
	if err := b.SetBudget(256<<20, ""); err != nil { // the rest would go to disk
		log.Fatal(err)
	}
	for _, row := range [][]float32{{3, 4}, {0, 0, 7}} {
		batch, err := sparse.FromDense(1, len(row), row)
		if err != nil {
			log.Fatal(err)
		}
		if err := b.Append(batch); err != nil {
			log.Fatal(err)
		}
	}
	m, _, err := b.Finish(context.Background(), sparse.FinishOptions{Weighting: sparse.L2})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(m.Dims())
	fmt.Printf("%.1f\n", m.RowSquares())
	if err := m.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// 2 3
	// [1.0 1.0]
}
