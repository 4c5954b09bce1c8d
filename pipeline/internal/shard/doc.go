// Package shard holds the messages of a fit whose rows lie on several machines: the Task that each shard
// is sent, and the Sums that it answers with. Neither grows with the rows.
package shard
