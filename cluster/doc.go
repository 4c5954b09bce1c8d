// Package cluster groups points by K-means or K-subspaces, and scores a
// clustering against known classes.
//
// Points are the rows of a row-major float32 matrix. The same seed gives the
// same result on any number of threads.
package cluster
