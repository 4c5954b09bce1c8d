// Package arrowio reads matrices from Parquet, Arrow IPC, CSV and NumPy files,
// and writes tables as Parquet or Arrow IPC. Only it and its parts import Arrow.
//
// [Open] lists the input's parts, reads their schemas and settles the [Layout].
// [Reader.Next] then yields batches of rows in compressed sparse form, with ids
// and kept columns beside them as [Column] values, whose types stay the input's.
// Memory follows a batch and the features in use, never the whole table; only
// long input in any order, tensors, and the words of raw text that has no
// [Lexicon] yet are gathered first.
//
// Input that cannot be read rightly gives an error that names the file, the
// column and the row, counted from 0 within that file.
package arrowio
