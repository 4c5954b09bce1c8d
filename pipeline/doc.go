// Package pipeline runs jfa-pipe's steps from files to files: Fit reads,
// weights, factors and clusters its input and writes a run folder, Apply labels
// new rows with such a folder, and Inspect tells how an input is understood.
//
// A run folder appears whole or not at all. Its model.json holds the settings,
// the summary and a checksum of every other file; docs/output.md describes the
// format. The same input and options give the same tables on any thread count.
//
// The package prints nothing: messages and progress go to an Observer.
package pipeline
