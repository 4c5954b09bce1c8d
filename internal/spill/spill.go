// Package spill keeps arrays in a temporary file that cannot outlive the process.
package spill

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync/atomic"
	"unsafe"
)

// File is a nameless temporary file. Its arrays may be used concurrently.
type File struct {
	file *os.File
	dir  string
	size atomic.Int64
}

// Create makes a File in dir. The system removes it when the process ends, even
// if it is killed.
func Create(dir string) (*File, error) {
	file, err := createTemp(dir)
	if err != nil {
		return nil, fmt.Errorf("cannot create a spill file in %s: %w; choose another temporary folder", dir, cause(err))
	}
	return &File{file: file, dir: dir}, nil
}

// Dir is the folder that the file was made in.
func (f *File) Dir() string { return f.dir }

// Size returns the bytes stored so far.
func (f *File) Size() int64 { return f.size.Load() }

// Close gives the disk space back.
func (f *File) Close() error { return f.file.Close() }

// cause strips the file's name, which no longer exists, from err.
func cause(err error) error {
	if pathErr := (*fs.PathError)(nil); errors.As(err, &pathErr) {
		return pathErr.Err
	}
	return err
}

// Number is what an Array can hold.
type Number interface {
	byte | uint16 | int32 | int64 | float32 | float64
}

// Array is a slice that lives in memory or in a File.
type Array[T Number] struct {
	data   []T
	file   *File
	at     int64
	length int
}

// InMemory wraps data without copying it.
func InMemory[T Number](data []T) Array[T] { return Array[T]{data: data, length: len(data)} }

// Len returns the number of elements.
func (a *Array[T]) Len() int { return a.length }

// Slice returns elements lo:hi. An array in memory shares them; one in a file
// reads them into *buffer, which grows as needed.
func (a *Array[T]) Slice(lo, hi int, buffer *[]T) ([]T, error) {
	if a.file == nil {
		return a.data[lo:hi], nil
	}
	part := Resize(buffer, hi-lo)
	if _, err := a.file.file.ReadAt(Bytes(part), a.at+int64(lo)*int64(unsafe.Sizeof(part[0]))); err != nil {
		return nil, fmt.Errorf("cannot read the spill file in %s: %w", a.file.dir, cause(err))
	}
	return part, nil
}

// Update keeps the changes made to all, which Slice returned for the whole array.
func (a *Array[T]) Update(all []T) error {
	if a.file == nil {
		return nil
	}
	if _, err := a.file.file.WriteAt(Bytes(all), a.at); err != nil {
		return fmt.Errorf("cannot write the spill file in %s (%d MiB so far): %w; free some space there or choose another temporary folder",
			a.file.dir, a.file.Size()>>20, cause(err))
	}
	return nil
}

// MoveTo moves an array that is in memory to the end of f.
func (a *Array[T]) MoveTo(f *File) error {
	size := int64(len(Bytes(a.data)))
	if size == 0 {
		return nil
	}
	moved := Array[T]{file: f, at: f.size.Add(size) - size, length: a.length}
	if err := moved.Update(a.data); err != nil {
		return err
	}
	*a = moved
	return nil
}

// Prefetch asks the system to start reading the array, and does not wait.
func (a *Array[T]) Prefetch() {
	if a.file != nil && a.length > 0 {
		willNeed(a.file.file, a.at, int64(a.length)*int64(unsafe.Sizeof(a.data[0])))
	}
}

// Resize returns n elements of *buffer, replacing it if it is too small. It
// leaves some room, so that buffers of slowly growing sizes make little garbage.
func Resize[T any](buffer *[]T, n int) []T {
	if cap(*buffer) < n {
		*buffer = make([]T, n+n/8)
	}
	return (*buffer)[:n]
}

// Bytes shares the storage of s.
func Bytes[T Number](s []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(s[0])))
}
