// Package start finds where the loop begins. The cost has many local minima, and the lowest
// is often not the best clustering, so the start decides most of the result.
//
// For a matrix it draws a sample, links its rows to their neighbours, and drops those that
// belong nowhere. A few candidates partition the sample, one judge ranks them, and they vote
// by rank. The factors are then set up to hold that partition. Each candidate is one file
// and one line in the table candidates.
package start
