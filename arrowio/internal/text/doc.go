// Package text turns raw text into counts of terms.
//
// A Tokenizer cuts documents into Chunks of words. For a fit, a Corpus holds the
// chunks until it can learn a Lexicon from all of them. A Counter then turns each
// chunk into rows by that lexicon, exactly as it does for new documents later.
package text
