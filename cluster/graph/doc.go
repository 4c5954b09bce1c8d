// Package graph finds a first partition of points that lie along curved or flat
// sheets, where K-means and a randomly started K-subspaces both fail.
//
// A nearest-neighbour graph is right locally and unreliable globally: its cheapest
// cuts often halve one long cluster and join two that touch. So the graph only
// makes many small pieces, and the pieces are put together by how thin the
// resulting clusters are. There are no random choices, and no result depends on
// the number of threads.
package graph
