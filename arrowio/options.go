package arrowio

import (
	"io"

	"jfa-pipe/arrowio/internal/layouts"
	"jfa-pipe/arrowio/internal/text"
)

// Options says how to read the input. The zero value detects the layout.
type Options struct {
	// Indices and Values name the two lists of the sparse-lists layout.
	Indices, Values string
	// Features names one vector column, or the columns of a wide table as
	// names and patterns such as "px*".
	Features []string
	// Row, Col and Value name the columns of the long layout; Slab makes it a tensor.
	Row, Col, Slab, Value string
	// Text names the columns of raw text, whose words a sample takes together.
	Text []string
	// Prefer is the layout of an earlier run. When no field above is set, it
	// is tried before detection, provided that the input has its columns.
	Prefer *Layout
	// Terms says that features have names and no indices, so that CSV keys are read as text even if all are digits.
	Terms bool

	// ID names the sample key. The default is a column called id, the pandas
	// index, the Row key, and failing those the row number.
	ID string
	// Truth and Keep name columns that are handed over beside the matrix.
	Truth string
	Keep  []string
	// Vocab is the path of a file that names indexed features.
	Vocab string

	// StopWords is "auto", "none" or the path of a list. MinDF is the fewest rows that must
	// use a term, and NGrams the most words in one. Left at zero, each suits the text.
	StopWords     string
	MinDF, NGrams int
	// Lexicon counts raw text as an earlier Reader did, so that it streams. Other words
	// get further columns, up to 131,072 of them. Without Terms it only stands in for StopWords.
	Lexicon *Lexicon

	// NullAsZero reads a null inside a vector or a wide table as zero.
	NullAsZero bool
	// Grouped promises that long input holds the entries of a sample next to
	// each other, so that it can be streamed. A key that comes back is an error.
	Grouped bool
	// Regroup, with Grouped, checks that promise first where no input is a pipe, and gathers files that break it.
	Regroup bool
	// SkipIDCheck turns off the search for repeated ids.
	SkipIDCheck bool
	// Wanted keeps a stream of ever new features from filling memory. Once
	// 131,072 features have columns, a further one gets a column only if Wanted
	// accepts it; the others' values are dropped and counted in a warning. A
	// term's index is -1. It is called from another goroutine.
	Wanted func(index int64, name string) bool

	// Threads limits the decoding goroutines; 0 means all cores.
	Threads int
	// GatherBytes limits the entries of long input, or the words of raw text, held in memory;
	// the rest waits in temporary files. 0 means no limit.
	GatherBytes int64
	// KeepBytes limits the ids and kept columns that wait for the terms of raw text; more is an error. 0 means no limit.
	KeepBytes int64
	// TempDir holds the temporary files, and Parquet that arrives on a pipe. The
	// default is the system's. No file outlives the process.
	TempDir string
	// Stdin is what the input "-" reads; the default is os.Stdin.
	Stdin io.Reader
}

func (o Options) inner() layouts.Options {
	var prefer *layouts.Layout
	if o.Prefer != nil {
		prefer = new(o.Prefer.inner())
	}
	return layouts.Options{
		Indices: o.Indices, Values: o.Values, Features: o.Features, Row: o.Row, Col: o.Col,
		Slab: o.Slab, Value: o.Value, Prefer: prefer, Terms: o.Terms, ID: o.ID, Truth: o.Truth,
		Keep: o.Keep, Vocab: o.Vocab, NullAsZero: o.NullAsZero, Grouped: o.Grouped, SkipIDCheck: o.SkipIDCheck,
		Wanted: o.Wanted, Threads: o.Threads, GatherBytes: o.GatherBytes, TempDir: o.TempDir, Stdin: o.Stdin,
		Text: o.Text, StopWords: o.StopWords, MinDF: o.MinDF, NGrams: o.NGrams, Lexicon: (*text.Lexicon)(o.Lexicon), Regroup: o.Regroup, KeepBytes: o.KeepBytes,
	}
}
