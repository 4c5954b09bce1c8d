package arrowio

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// foreignFormat names what a file is in place of Parquet or Arrow, and shows how to convert it.
func foreignFormat(path string, head []byte) error {
	name, extension := path, strings.ToLower(filepath.Ext(strings.TrimSuffix(strings.TrimSuffix(path, ".gz"), ".zst")))
	if path == "-" {
		name = "FILE"
	}
	starts := func(magics ...string) bool {
		return slices.ContainsFunc(magics, func(m string) bool { return bytes.HasPrefix(head, []byte(m)) })
	}
	convert := func(format, command string) error {
		return fmt.Errorf("it is %s, but only Parquet and Arrow IPC are read. Convert it with:\n  %s",
			format, strings.ReplaceAll(command, "{}", strings.ReplaceAll(printable(filepath.ToSlash(name)), "'", `\x27`)))
	}
	const (
		scipy = `python -c "import pandas as pd, scipy as sp; m = %s('{}').tocsr(); cuts = m.indptr[1:-1]; import numpy as np; ` +
			`pd.DataFrame({'indices': np.split(m.indices, cuts), 'values': np.split(m.data, cuts)}).to_parquet('data.parquet')"`
		numpy  = `python -c "import numpy as np, pandas as pd; pd.DataFrame({'features': list(%s)}).to_parquet('data.parquet')"`
		duckdb = `duckdb -c "COPY (FROM %s('{}')) TO 'data.parquet'"`
	)
	zip := starts("PK\x03\x04")
	text := starts("\xff\xfe", "\xfe\xff") || !bytes.ContainsFunc(head, func(r rune) bool { return r < ' ' && !strings.ContainsRune("\t\r\n", r) })
	switch {
	case starts("%%MatrixMarket") || extension == ".mtx":
		return convert("a Matrix Market (.mtx) file", fmt.Sprintf(scipy, "sp.io.mmread"))
	case zip && bytes.Contains(head, []byte(".npy")) && !bytes.Contains(head, []byte("indices.npy")) && !bytes.Contains(head, []byte("row.npy")):
		return convert("a NumPy .npz archive", fmt.Sprintf(numpy, "next(iter(np.load('{}').values()))"))
	case zip && bytes.Contains(head, []byte(".npy")) || extension == ".npz":
		return convert("a SciPy .npz matrix", fmt.Sprintf(scipy, "sp.sparse.load_npz"))
	case starts("\x93NUMPY"):
		return convert("a NumPy .npy array", fmt.Sprintf(numpy, "np.load('{}')"))
	case zip && extension == ".xlsx":
		return convert("an Excel workbook", `python -c "import pandas as pd; pd.read_excel('{}').to_parquet('data.parquet')"`)
	case zip || starts("BZh", "\xfd7zXZ", "\x04\x22\x4d\x18"):
		return errors.New("it is a zip, bzip2, xz or lz4 archive; unpack it first (gzip and zstd are read directly)")
	case starts("FEA1"):
		return convert("a Feather version 1 file", `python -c "import pandas as pd; pd.read_feather('{}').to_parquet('data.parquet')"`)
	case strings.HasPrefix("PAR1", string(head)) || strings.HasPrefix(arrowMagic, string(head)):
		return errTruncated
	case starts("version https://git-lfs"):
		return errors.New("it is a Git LFS pointer; fetch the data with git lfs pull")
	case text && starts("{", "["):
		return convert("JSON", fmt.Sprintf(duckdb, "read_json"))
	case text && (bytes.ContainsAny(head, ",;\t|") || extension == "" || extension == ".txt"), extension == ".csv", extension == ".tsv":
		return convert("CSV or other text", fmt.Sprintf(duckdb, "read_csv"))
	}
	return errors.New("it is neither Parquet nor Arrow IPC, or its first bytes are damaged")
}
