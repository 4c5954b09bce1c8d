package spill

import "fmt"

// Write appends p to the file.
func (f *File) Write(p []byte) (int, error) {
	return f.WriteAt(p, f.size.Add(int64(len(p)))-int64(len(p)))
}

// WriteAt is for a file that is not also appended to.
func (f *File) WriteAt(p []byte, offset int64) (int, error) {
	n, err := f.file.WriteAt(p, offset)
	if err != nil {
		err = fmt.Errorf("cannot write a temporary file in %s: %w; free some space there or choose another temporary folder",
			f.dir, cause(err))
	}
	return n, err
}

// ReadAt reads what Write stored.
func (f *File) ReadAt(p []byte, offset int64) (int, error) { return f.file.ReadAt(p, offset) }
