// Package arrowio reads matrices from Parquet and Arrow IPC, and writes tables
// back in both. It is the only package that imports Arrow.
//
// [Open] lists the input's parts, reads their schemas and settles the [Layout].
// [Reader.Next] then yields batches of rows in compressed sparse form, with ids
// and kept columns beside them as [Column] values, whose types stay the input's.
// Memory follows a batch and the features in use, never the whole table; only
// long input in any order, and tensors, are gathered first.
//
// Input that cannot be read rightly gives an error that names the file, the
// column and the row, counted from 0 within that file.
package arrowio
