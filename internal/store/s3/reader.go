package s3

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"
	"sync"

	"github.com/minio/minio-go/v7"

	"jfa-pipe/internal/fault"
)

const (
	// A request costs as much as some kilobytes, so none asks for less than the first, and a smaller gap is not skipped.
	leastWindow, mostWindow = 64 << 10, 8 << 20
	// An object up to this size is fetched whole.
	smallObject = 256 << 10
	// The ranges that are read side by side share this many bytes, though each gets leastWindow.
	heldBytes = 32 << 20
	// Ranges are fetched on this many connections.
	connections = 8
)

// A Reader reads one version of an object by ranges. It is safe for concurrent use.
type Reader struct {
	ctx    context.Context
	at     Location
	object Object

	mutex    sync.Mutex
	expected []*span // ascending and disjoint
	other    *span   // the whole object, for reads that were not announced
}

// A span is a range that is read from its start to its end, through a window.
type span struct {
	start, end int64

	mutex  sync.Mutex
	window int64
	held   []byte
	heldAt int64
}

// Reader fails with fault.ErrChanged once the object is no longer the one described.
func (l Location) Reader(ctx context.Context, object Object) *Reader {
	return &Reader{ctx: ctx, at: l, object: object, other: &span{end: object.Size}}
}

// Expect announces ranges, each a start and a length, so that no request reaches beyond them, and fetches their starts.
func (r *Reader) Expect(ranges [][2]int64) {
	if r.object.Size <= smallObject {
		return
	}
	window := min(max(heldBytes/int64(max(len(ranges), 1)), leastWindow), mostWindow)
	var spans []*span
	for _, next := range slices.SortedFunc(slices.Values(ranges), func(a, b [2]int64) int { return cmp.Compare(a[0], b[0]) }) {
		start, end := max(next[0], 0), min(next[0]+next[1], r.object.Size)
		var last *span
		if len(spans) > 0 {
			last = spans[len(spans)-1]
			start = max(start, last.end)
		}
		switch {
		case start >= end:
		case last != nil && last.window >= last.end-last.start && end-start <= window && start-last.end < leastWindow/8 && end-last.start <= mostWindow:
			last.end, last.window = end, end-last.start // Small neighbours, as in a wide table, share a request.
		default:
			spans = append(spans, &span{start: start, end: end, window: window})
		}
	}
	r.mutex.Lock()
	r.expected = spans
	r.mutex.Unlock()

	var group sync.WaitGroup
	for first := range min(connections, len(spans)) {
		group.Go(func() {
			// A failure shows again at the read.
			for n := first; n < len(spans) && r.fill(spans[n], spans[n].start, 1) == nil; n += connections {
			}
		})
	}
	group.Wait()
}

// spanAt returns the span that serves an offset.
func (r *Reader) spanAt(offset int64) *span {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	n, _ := slices.BinarySearchFunc(r.expected, offset+1, func(s *span, end int64) int { return cmp.Compare(s.end, end) })
	if n < len(r.expected) && r.expected[n].start <= offset {
		return r.expected[n]
	}
	return r.other
}

func (r *Reader) ReadAt(p []byte, offset int64) (n int, err error) {
	if offset < 0 {
		return 0, fs.ErrInvalid
	}
	for n < len(p) && err == nil {
		at := offset + int64(n)
		if at >= r.object.Size {
			return n, io.EOF
		}
		s := r.spanAt(at)
		s.mutex.Lock()
		if at < s.heldAt || at >= s.heldAt+int64(len(s.held)) {
			err = r.fill(s, at, int64(len(p)-n))
		}
		if err == nil {
			n += copy(p[n:], s.held[at-s.heldAt:])
		}
		s.mutex.Unlock()
	}
	return n, err
}

// fill moves a span's window to an offset at which so many bytes are wanted.
func (r *Reader) fill(s *span, offset, wanted int64) error {
	switch {
	case s != r.other:
	case s.end <= smallObject:
		offset, s.window = 0, s.end
	case offset == s.heldAt+int64(len(s.held)): // It is being read from end to end.
		s.window = min(max(4*s.window, leastWindow), mostWindow)
	default: // A footer is read from the end backwards.
		offset, s.window = min(offset, s.end-leastWindow), leastWindow
	}
	size := min(max(s.window, min(wanted, mostWindow)), s.end-offset)
	s.held, s.heldAt = slices.Grow(s.held[:0], int(size))[:size], offset
	err := r.fetch(s.held, offset)
	if err != nil {
		s.held = nil
	}
	return err
}

func (r *Reader) fetch(p []byte, offset int64) error {
	l := r.at
	err := l.client.try(r.ctx, int64(len(p)), func(ctx context.Context) error {
		var opts minio.GetObjectOptions
		err := opts.SetRange(offset, offset+int64(len(p))-1)
		if r.object.ETag != "" {
			err = errors.Join(err, opts.SetMatchETag(r.object.ETag))
		}
		if err != nil {
			return err
		}
		body, info, header, err := l.client.GetObject(ctx, l.bucket, l.key, opts)
		if err != nil {
			return err
		}
		defer func() { _ = body.Close() }() // it is only read
		// Not every compatible heeds a condition, or a range.
		if info.ETag != "" && r.object.ETag != "" && info.ETag != r.object.ETag {
			return fault.ErrChanged
		}
		if served := header.Get("Content-Range"); served == "" {
			_, err = io.CopyN(io.Discard, body, offset)
		} else if !strings.HasPrefix(served, fmt.Sprintf("bytes %d-", offset)) {
			err = fmt.Errorf("it sent the range %q for the offset %d", served, offset)
		}
		if err == nil {
			_, err = io.ReadFull(body, p)
		}
		return err
	})
	if errors.Is(err, fs.ErrNotExist) { // It was there when it was listed.
		return fault.ErrChanged
	}
	return err
}
