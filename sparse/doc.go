// Package sparse holds the data that a fit reads, one sample a row.
//
// CSR and Tensor are plain structs for handing data over. A Matrix is a CSR
// arranged for a fit: cut into row blocks, scaled to rows of about unit length,
// and kept in memory or on disk. Make one with NewMatrix, or with a Builder,
// which takes rows in batches and weights them without a second copy.
//
// Every result is a function of the data alone. Threads, batch sizes and
// spilling change no bit of it.
package sparse
