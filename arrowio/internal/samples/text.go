package samples

import (
	"cmp"
	"context"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/problem"
	"jfa-pipe/arrowio/internal/text"
	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/parallel"
)

// textRows converts raw text. With a lexicon it streams; else the words wait in a corpus until one is learnt from them.
type textRows struct {
	sampleRows
	tokenizers []text.Tokenizer
	// One pile fills while the other goes into the corpus, which stored then reports.
	filling, storing *textPile
	stored           chan error

	corpus    *text.Corpus
	waiting   []waitingRows
	keptBytes int64
	counter   *text.Counter
	// strangers holds the column of each of a chunk's words that the lexicon lacks.
	strangers []int32
}

// waitingRows are a record whose chunks are in the corpus.
type waitingRows struct {
	chunks  int
	carried []columnar.Column
}

func newTextRows(j *Job) *textRows {
	t := &textRows{
		sampleRows: sampleRows{Job: j}, tokenizers: make([]text.Tokenizer, j.opts.Threads),
		filling: newTextPile(j.plan.Features), storing: newTextPile(j.plan.Features),
	}
	if l := j.opts.Lexicon; l != nil && len(l.Terms) > 0 {
		t.adopt(l)
		return t
	}
	t.corpus = text.NewCorpus(j.opts.Threads, j.opts.GatherBytes, j.opts.TempDir)
	j.closers = append(j.closers, func() {
		_ = t.awaitStored() // Some other error has ended the job.
		t.corpus.Close()
	})
	return t
}

func (t *textRows) adopt(l *text.Lexicon) {
	t.lexicon, t.counter = l, text.NewCounter(l, t.opts.Threads)
	t.out.space.Names = l.Terms[:len(l.Terms):len(l.Terms)]
}

func (t *textRows) add(ctx context.Context, r *record) error {
	pile := t.filling
	chunks, err := pile.add(r)
	if err != nil {
		return err
	}
	carried, err := t.readCarried(r)
	if err != nil {
		return err
	}
	if t.corpus == nil {
		defer pile.reset()
		return t.emitChunks(ctx, chunks, func(worker, i int) (text.Chunk, error) { return pile.chunk(i, &t.tokenizers[worker]), nil }, carried)
	}
	if err := t.wait(waitingRows{chunks, carried}); err != nil {
		return err
	}
	if t.publishProgress(); pile.bytes < 4*t.opts.Threads*text.ChunkBytes {
		return nil
	}
	return t.store(ctx)
}

func (t *textRows) wait(rows waitingRows) error {
	t.waiting = append(t.waiting, rows)
	for _, column := range rows.carried {
		t.keptBytes += column.Bytes()
	}
	if limit := t.opts.KeepBytes; limit > 0 && t.keptBytes > limit {
		return fault.Input("the ids and --keep columns take over %d MiB, which leaves too little memory for the fit; "+
			"raise --memory-limit, or leave out --keep and join on id afterwards", limit>>20)
	}
	return nil
}

// store starts to put the full pile into the corpus, so that the next records are decoded meanwhile.
func (t *textRows) store(ctx context.Context) error {
	if err := t.awaitStored(); err != nil {
		return err
	}
	pile, stored := t.filling, make(chan error, 1)
	t.filling, t.storing, t.stored = t.storing, pile, stored
	go func() {
		chunks := make([]text.Chunk, len(pile.ends))
		err := parallel.Try(ctx, t.opts.Threads, len(chunks), func(worker, i int) error {
			chunks[i] = pile.chunk(i, &t.tokenizers[worker])
			return nil
		})
		for i := 0; i < len(chunks) && err == nil; i++ {
			err = t.corpus.Add(chunks[i])
		}
		pile.reset()
		stored <- err
	}()
	return nil
}

func (t *textRows) awaitStored() (err error) {
	if t.stored != nil {
		err, t.stored = <-t.stored, nil
	}
	return err
}

func (t *textRows) finish(ctx context.Context) error {
	if cut := t.filling.cut + t.storing.cut; cut > 0 {
		t.notes.Warn("read only the first %d MiB of %s; split such documents to have all of them read", maxTextBytes>>20, problem.Count(cut, "longer text"))
	}
	if t.corpus == nil {
		return nil
	}
	if err := cmp.Or(t.store(ctx), t.awaitStored()); err != nil {
		return err
	}
	t.tokenizers, t.filling, t.storing = nil, nil, nil
	if asked, lost := t.textSettings.MinDF, t.corpus.Forgotten(); asked > 0 && lost >= asked {
		t.notes.Warn("the text has too many different words to count them all, so despite --min-df %d some that are in up to %d rows may be dropped", asked, lost)
	}
	lexicon, err := t.corpus.Learn(ctx, t.textSettings)
	if err != nil {
		return err
	}
	if asked := t.textSettings.MinDF; asked > 0 && lexicon.MinDF > asked {
		t.notes.Warn("--min-df %d would keep too many words, so %d is used", asked, lexicon.MinDF)
	}
	t.adopt(lexicon)
	first := 0
	for w, rows := range t.waiting {
		if err := t.emitChunks(ctx, rows.chunks, func(_, i int) (text.Chunk, error) { return t.corpus.Take(first + i) }, rows.carried); err != nil {
			return err
		}
		first, t.waiting[w] = first+rows.chunks, waitingRows{}
	}
	return nil
}

func (t *textRows) emitChunks(ctx context.Context, n int, chunk func(worker, i int) (text.Chunk, error), carried []columnar.Column) error {
	counted := make([]*text.Rows, n)
	err := parallel.Try(ctx, t.opts.Threads, n, func(worker, i int) error {
		c, err := chunk(worker, i)
		if err == nil {
			counted[i] = t.counter.Count(worker, c)
		}
		return err
	})
	if err != nil {
		return err
	}
	entries := 0
	for _, rows := range counted {
		entries += len(rows.Values)
	}
	t.out.reserve(entries)
	for _, rows := range counted {
		t.addRows(rows)
	}
	return t.emit(ctx, carried)
}

// addRows leaves out the rare words of a corpus. In new text the words that the lexicon lacks get columns while there is room, as they may tell of drift.
func (t *textRows) addRows(rows *text.Rows) {
	t.strangers = t.strangers[:0]
	for _, word := range rows.Strangers {
		column := int32(noColumn)
		if t.corpus == nil {
			column = t.out.space.spareColumn(word)
		}
		t.strangers = append(t.strangers, column)
	}
	b, known := &t.out, int32(len(t.lexicon.Terms))
	for i := range rows.Rows {
		columns, counts := rows.Row(i)
		indices, values := b.tail(len(columns))
		n := 0
		for e, column := range columns {
			if column >= known {
				if column = t.strangers[column-known]; column == noColumn {
					continue
				}
			}
			indices[n], values[n] = column, counts[e]
			n++
		}
		b.unwanted = append(b.unwanted, int32(len(columns)-n))
		_ = b.end(n, 0) // It fails only on underflow.
	}
}
