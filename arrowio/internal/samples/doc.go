// Package samples turns the rows of tables into batches of samples, as a plan says.
package samples
