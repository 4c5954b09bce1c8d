package arrowio

import "os"

// ReadColumns reads the named columns of a Parquet file, or all of them if
// there are no names. A damaged file or a missing column is an input error.
func ReadColumns(path string, names ...string) ([]Column, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, blame(path, err)
	}
	return readColumns(part{path: path, size: info.Size()}, &Options{Threads: 1}, path, names)
}
