// Package store reads and writes a path wherever it lives: in the file system, or for s3://bucket/key in a bucket.
//
// An error that matches fs.ErrNotExist or fs.ErrPermission, or that is a *fs.PathError, leaves naming the path to the caller.
package store

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"jfa-pipe/internal/store/s3"
)

// An Entry is a file or folder as it was when it was listed.
type Entry struct {
	Path string
	Size int64
	Dir  bool
	// Pipe marks what can be read only once.
	Pipe bool
	// In a listing, Link marks a symbolic link, and Broken is why it cannot be followed.
	Link   bool
	Broken error

	info fs.FileInfo // of a local one
	etag string      // of an object
}

// Name is the last part of the path.
func (e Entry) Name() string { return Base(e.Path) }

// Identity is equal for two entries that may be one file. Same tells for sure.
func (e Entry) Identity() any {
	if e.info == nil {
		return Canonical(e.Path)
	}
	return [2]int64{e.Size, e.info.ModTime().UnixNano()}
}

// Same reports whether two entries are one file, under any names.
func Same(a, b Entry) bool {
	if a.info == nil || b.info == nil {
		return Canonical(a.Path) == Canonical(b.Path)
	}
	return os.SameFile(a.info, b.info)
}

// A scheme has two letters or more, which a Windows drive has not.
var scheme = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+.-]+://`)

// IsURL reports whether path has a scheme, supported or not.
func IsURL(path string) bool { return scheme.MatchString(path) }

// locate refuses a URL of any scheme but S3's, under its own name or Hadoop's.
func locate(url string) (s3.Location, error) {
	name, rest, _ := strings.Cut(url, "://")
	if name = strings.ToLower(name); name != "s3" && name != "s3a" {
		return s3.Location{}, fmt.Errorf("%s:// is not supported, only local paths and s3://; use a local copy", name)
	}
	return s3.Locate(rest)
}

// Join is filepath.Join for URLs too.
func Join(dir, name string) string {
	if IsURL(dir) {
		return strings.TrimSuffix(dir, "/") + "/" + name
	}
	return filepath.Join(dir, name)
}

// Base is filepath.Base for URLs too.
func Base(p string) string {
	if IsURL(p) {
		return path.Base(p)
	}
	return filepath.Base(p)
}

// Parent returns the folder that holds p, or p if that is a root or a bucket.
func Parent(p string) string {
	if !IsURL(p) {
		return filepath.Dir(p)
	}
	p = strings.TrimSuffix(p, "/")
	if at := strings.LastIndex(p, "/"); at >= len(scheme.FindString(p)) {
		return p[:at]
	}
	return p
}

// Canonical spells a path in one way: absolute, and with no link among its folders.
func Canonical(p string) string {
	if name, rest, _ := strings.Cut(p, "://"); IsURL(p) {
		return strings.TrimSuffix(strings.ToLower(name), "a") + "://" + strings.TrimSuffix(rest, "/")
	}
	if whole, err := filepath.Abs(p); err == nil {
		p = whole
	}
	if dir, err := filepath.EvalSymlinks(filepath.Dir(p)); err == nil {
		return filepath.Join(dir, filepath.Base(p))
	}
	return p
}

// Stat follows links. A prefix under which a bucket has objects is a folder.
func Stat(ctx context.Context, path string) (Entry, error) {
	if !IsURL(path) {
		info, err := os.Stat(path)
		if err != nil {
			return Entry{}, err
		}
		return Entry{Path: path, Size: info.Size(), Dir: info.IsDir(), Pipe: !info.IsDir() && !info.Mode().IsRegular(), info: info}, nil
	}
	at, err := locate(path)
	if err != nil {
		return Entry{}, err
	}
	object, err := at.Stat(ctx)
	return Entry{Path: path, Size: object.Size, Dir: object.Dir, etag: object.ETag}, err
}

// ReadDir lists a folder in the order of its names, and follows links.
func ReadDir(ctx context.Context, dir string) (entries []Entry, err error) {
	if !IsURL(dir) {
		names, err := os.ReadDir(dir)
		for _, name := range names {
			path := filepath.Join(dir, name.Name())
			entry, err := Stat(ctx, path)
			entry.Path, entry.Link, entry.Broken = path, name.Type()&fs.ModeSymlink != 0, err
			entries = append(entries, entry)
		}
		return entries, err
	}
	at, err := locate(dir)
	if err != nil {
		return nil, err
	}
	objects, err := at.List(ctx)
	for _, object := range objects {
		entries = append(entries, Entry{Path: Join(dir, object.Name), Size: object.Size, Dir: object.Dir, etag: object.ETag})
	}
	return entries, err
}

// OpenPath is Stat and Open.
func OpenPath(ctx context.Context, path string) (*File, error) {
	entry, err := Stat(ctx, path)
	if err != nil {
		return nil, err
	}
	return Open(ctx, entry)
}

// ReadFile reads a whole file, or fails if it has more than limit bytes.
func ReadFile(ctx context.Context, path string, limit int64) ([]byte, error) {
	file, err := OpenPath(ctx, path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it is only read
	data, err := io.ReadAll(io.LimitReader(file, limit+1))
	if int64(len(data)) > limit {
		return nil, fmt.Errorf("it is over the limit of %d bytes", limit)
	}
	return data, err
}
