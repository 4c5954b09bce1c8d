package arrowio

import (
	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/internal/spill"
)

// A Shelf keeps columns in a temporary file, which is gone after Close or any exit.
type Shelf struct{ file *spill.File }

// NewShelf makes its file in dir.
func NewShelf(dir string) (*Shelf, error) {
	file, err := spill.Create(dir)
	if err != nil {
		return nil, err
	}
	return &Shelf{file}, nil
}

// Put stores c, and returns the function that reads it back. Calls of Put must not overlap.
func (s *Shelf) Put(c Column) (load func() (Column, error), _ error) {
	inner, err := columnar.Shelve(c.inner(), s.file)
	if err != nil {
		return nil, err
	}
	return func() (Column, error) {
		loaded, err := inner()
		return Column(loaded), err
	}, nil
}

// Close gives the disk space back.
func (s *Shelf) Close() error { return s.file.Close() }
