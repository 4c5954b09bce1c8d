package sparse

// Totals are what the weights learn from all rows, for a Builder that holds only a sample of them.
type Totals struct {
	Rows int
	// Users counts the rows that use each column.
	Users []int64
	// Sums is what a Summer has made of all rows. Only NCut and Hellinger need it.
	Sums []float64
}

// Summer returns a function that adds rows to sums, which has an entry for each of t.Users.
func (t *Totals) Summer(tfidf bool, weighting Weighting) func(sums []float64, x *CSR) {
	w := &Weights{Weighting: weighting}
	if tfidf {
		w.IDF = inverseFrequencies(t.Users, t.Rows)
	}
	return w.addToSums
}
