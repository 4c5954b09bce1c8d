// Package graph links rows to their nearest neighbours, and cuts that graph into pieces.
// No result depends on the number of threads.
//
// It serves this module's fits and takes their internal types. It is not part of the stable API.
package graph
