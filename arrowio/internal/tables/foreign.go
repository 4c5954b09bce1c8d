package tables

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"jfa-pipe/arrowio/internal/format/arrowipc"
	"jfa-pipe/arrowio/internal/format/charset"
	"jfa-pipe/arrowio/internal/format/numpy"
	"jfa-pipe/arrowio/internal/problem"
)

// foreignFormat names what a file is in place of one of the formats, and shows how to convert it.
func foreignFormat(path string, head []byte) error {
	name, extension := path, strings.ToLower(filepath.Ext(strings.TrimSuffix(strings.TrimSuffix(path, ".gz"), ".zst")))
	if path == "-" {
		name = "FILE"
	}
	starts := func(magics ...string) bool { return startsWith(magics...)(head) }
	convert := func(format, command string) error {
		return fmt.Errorf("it is %s, but only Parquet, Arrow IPC, CSV and NumPy files are read. Convert it with:\n  %s",
			format, strings.ReplaceAll(command, "{}", strings.ReplaceAll(problem.Printable(filepath.ToSlash(name)), "'", `\x27`)))
	}
	const (
		scipy = `python -c "import pandas as pd, scipy as sp; m = sp.io.mmread('{}').tocsr(); cuts = m.indptr[1:-1]; import numpy as np; ` +
			`pd.DataFrame({'indices': np.split(m.indices, cuts), 'values': np.split(m.data, cuts)}).to_parquet('data.parquet')"`
		duckdb = `duckdb -c "COPY (FROM read_json('{}')) TO 'data.parquet'"`
	)
	zip := starts("PK\x03\x04")
	text, isText := charset.Start(head)
	text = bytes.TrimSpace(text)
	switch {
	case starts("%%MatrixMarket") || extension == ".mtx":
		return convert("a Matrix Market (.mtx) file", scipy)
	case starts("\x80\x02", "\x80\x03", "\x80\x04", "\x80\x05"):
		return errors.New("it is a Python pickle, which is refused because loading one can run code; save the data with np.save, scipy.sparse.save_npz or to_parquet")
	case zip && extension == ".xlsx":
		return convert("an Excel workbook", `python -c "import pandas as pd; pd.read_excel('{}').to_parquet('data.parquet')"`)
	case zip || starts("BZh", "\xfd7zXZ", "\x04\x22\x4d\x18"):
		return errors.New("it is a zip, bzip2, xz or lz4 archive; unpack it first (gzip and zstd are read directly)")
	case starts("FEA1"):
		return convert("a Feather version 1 file", `python -c "import pandas as pd; pd.read_feather('{}').to_parquet('data.parquet')"`)
	case strings.HasPrefix("PAR1", string(head)) || strings.HasPrefix(arrowipc.FileMagic, string(head)) || strings.HasPrefix(numpy.Magic, string(head)):
		return problem.ErrTruncated
	case starts("version https://git-lfs"):
		return errors.New("it is a Git LFS pointer; fetch the data with git lfs pull")
	case isText && startsWith("{", "[")(text):
		return convert("JSON", duckdb)
	}
	return errors.New("it is neither Parquet nor Arrow IPC, CSV or NumPy, or its first bytes are damaged")
}
