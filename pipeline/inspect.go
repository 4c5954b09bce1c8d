package pipeline

import (
	"context"
	"errors"
	"io"

	"jfa-pipe/arrowio"
)

// Inspection tells how an input is understood.
type Inspection struct {
	// Rows, Features and NNZ are as in the Summary of a fit.
	Rows     int          `json:"rows"`
	Features int64        `json:"features"`
	NNZ      int64        `json:"nnz"`
	Sum      float64      `json:"sum"`
	Kind     arrowio.Kind `json:"layout"`
	// Layout names the columns that are read.
	Layout arrowio.Layout `json:"columns"`
	// Shape holds the number of keys in each mode of a tensor.
	Shape []int `json:"shape,omitempty"`

	FeaturesUsed int `json:"features_used"`
	EmptyRows    int `json:"empty_rows"`
	// Min and Max are over the nonzero values, and 0 if there are none.
	Min float32 `json:"min"`
	Max float32 `json:"max"`

	// Lexicon is set for raw text.
	Lexicon *arrowio.Lexicon `json:"lexicon,omitempty"`

	Files  int           `json:"files"`
	Schema []SchemaField `json:"schema"`
}

// SchemaField is a column of the input, whether it is read or not.
type SchemaField struct {
	Name string `json:"name"`
	Type string `json:"type"`
}

// Inspect reads all of the inputs as Fit would, and so meets the same errors.
func Inspect(ctx context.Context, inputs []string, opts arrowio.Options, observer Observer) (*Inspection, error) {
	reader, err := arrowio.Open(ctx, inputs, opts)
	if err != nil {
		return nil, err
	}
	defer func() { _ = reader.Close() }() // It only reads.
	if err := textSettingsOf(opts).checkLayout(reader.Layout()); err != nil {
		return nil, err
	}
	source := reader.Source()
	in := &Inspection{Kind: reader.Layout().Kind, Layout: reader.Layout(), Files: len(source.Files)}
	for i, name := range source.Columns {
		in.Schema = append(in.Schema, SchemaField{name, source.Types[i]})
	}
	if in.Kind == arrowio.KindTensor {
		err = in.addTensor(reader)
	} else {
		err = in.addMatrix(reader, observer)
	}
	if err != nil {
		return nil, err
	}
	in.Lexicon = reader.Lexicon()
	observer.warn(reader.Warnings()...)
	return in, nil
}

func (in *Inspection) addMatrix(reader *arrowio.Reader, observer Observer) error {
	for {
		batch, err := reader.Next()
		if errors.Is(err, io.EOF) {
			in.Features, in.FeaturesUsed = reader.Features().Width, reader.Features().Len()
			return nil
		}
		if err != nil {
			return err
		}
		for i := range batch.X.Rows {
			_, values := batch.X.Row(i)
			if in.addValues(values); len(values) == 0 {
				in.EmptyRows++
			}
		}
		in.Rows += batch.X.Rows
		observer.progress("reading", reader.Progress(), count(in.Rows, "row"))
	}
}

func (in *Inspection) addTensor(reader *arrowio.Reader) error {
	tensor, err := reader.Tensor()
	if err != nil {
		return err
	}
	dims, unfolded := tensor.X.Dims, unfold(tensor.X, 0)
	in.Shape, in.Rows, in.Features, in.FeaturesUsed = dims[:], dims[0], int64(dims[1])*int64(dims[2]), unfolded.Cols
	in.addValues(unfolded.Values)
	for i := range unfolded.Rows {
		if unfolded.Offsets[i] == unfolded.Offsets[i+1] {
			in.EmptyRows++
		}
	}
	return nil
}

func (in *Inspection) addValues(values []float32) {
	if in.NNZ == 0 && len(values) > 0 {
		in.Min, in.Max = values[0], values[0]
	}
	for _, v := range values {
		in.Sum += float64(v)
		in.Min, in.Max = min(in.Min, v), max(in.Max, v)
	}
	in.NNZ += int64(len(values))
}
