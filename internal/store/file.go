package store

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"sync/atomic"

	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/store/s3"
)

// A File gives the bytes that its Entry had when it was listed, or fault.ErrChanged. ReadAt is safe for concurrent use.
type File struct {
	entry  Entry
	local  *os.File
	object *s3.Reader
	offset int64
	failed atomic.Pointer[error]
}

// Open opens a file or a pipe for reading.
func Open(ctx context.Context, entry Entry) (*File, error) {
	f := &File{entry: entry}
	if IsURL(entry.Path) {
		at, err := locate(entry.Path)
		if err == nil && entry.Dir {
			err = errors.New("it is a prefix, not an object")
		}
		f.object = at.Reader(ctx, s3.Object{Size: entry.Size, ETag: entry.etag})
		return f, err
	}
	var err error
	if f.local, err = os.Open(entry.Path); errors.Is(err, fs.ErrNotExist) {
		return nil, fault.ErrChanged
	} else if err != nil {
		return nil, err
	}
	if err := f.checkUnchanged(); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

func (f *File) checkUnchanged() error {
	if f.entry.Pipe {
		return nil
	}
	now, err := f.local.Stat()
	if was := f.entry.info; err == nil && (now.Size() != was.Size() || !now.ModTime().Equal(was.ModTime()) || !os.SameFile(now, was)) {
		return fault.ErrChanged
	}
	return err
}

// Size is 0 for a pipe.
func (f *File) Size() int64 { return f.entry.Size }

// ReadAt does not suit a pipe.
func (f *File) ReadAt(p []byte, offset int64) (n int, err error) {
	if f.object != nil {
		n, err = f.object.ReadAt(p, offset)
	} else {
		n, err = f.local.ReadAt(p, offset)
		// A write moves the time before its bytes show, so this look afterwards misses none.
		if changed := f.checkUnchanged(); changed != nil {
			n, err = 0, changed
		}
	}
	if err != nil && !errors.Is(err, io.EOF) {
		f.failed.CompareAndSwap(nil, &err)
	}
	return n, err
}

func (f *File) Read(p []byte) (int, error) {
	if f.entry.Pipe {
		return f.local.Read(p)
	}
	n, err := f.ReadAt(p, f.offset)
	if f.offset += int64(n); n > 0 && errors.Is(err, io.EOF) {
		err = nil
	}
	return n, err
}

// Expect announces the ranges, each a start and a length, that will be read next and side by side.
func (f *File) Expect(ranges [][2]int64) {
	if f.object != nil {
		f.object.Expect(ranges)
	}
}

// Cause returns the first failure to read, if there was one, in place of what a decoder made of it.
func (f *File) Cause(err error) error {
	if failed := f.failed.Load(); failed != nil && err != nil {
		return *failed
	}
	return err
}

// Close releases the file.
func (f *File) Close() error {
	if f.local == nil {
		return nil
	}
	return f.local.Close()
}
