package arrowio_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"

	"jfa-pipe/arrowio"
)

func ExampleOpen() {
	reader, err := arrowio.Open(context.Background(), []string{"../testdata/spark"}, arrowio.Options{Features: []string{"hashed"}})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = reader.Close() }()
	fmt.Println(reader.Layout())
	for {
		batch, err := reader.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(batch.X.Rows, "rows from", batch.ID.Text(0))
	}
	fmt.Println(reader.Features().Len(), "of", reader.Features().Width, "features in use")
	// Output:
	// vector (spark: --features hashed)
	// 20 rows from doc-00
	// 20 rows from doc-20
	// 12 of 16777216 features in use
}
