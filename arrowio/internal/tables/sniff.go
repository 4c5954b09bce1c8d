package tables

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"jfa-pipe/arrowio/internal/format"
	"jfa-pipe/arrowio/internal/problem"
	"jfa-pipe/internal/spill"
)

// A source is the bytes of a part that is being opened.
type source struct {
	ctx   context.Context
	table *Table
	opts  Options
	in    *bufio.Reader
	// direct gives random access to the same bytes, where that is possible.
	direct *io.SectionReader
}

func buffered(in io.Reader) *bufio.Reader { return bufio.NewReaderSize(in, 1<<16) }

// sniff tells the format by content.
func (s *source) sniff() (format.Decoder, error) {
	if err := s.unwrap(); err != nil {
		return nil, err
	}
	var head []byte
	for _, f := range formats() {
		var err error
		switch head, err = s.head(f.head); {
		case err != nil:
			return nil, err
		case len(head) == 0:
			return nil, errors.New("it is empty (0 bytes); check the step that writes it")
		case f.matches(head):
			return f.open(s)
		}
	}
	return nil, foreignFormat(s.table.Path, head)
}

func (s *source) head(n int) ([]byte, error) {
	head, err := s.in.Peek(n)
	if errors.Is(err, io.EOF) {
		return head, nil
	}
	return head, problem.Truncated(err)
}

// unwrap takes off gzip and zstd.
func (s *source) unwrap() error {
	const maxWrappings = 3
	for range maxWrappings {
		head, err := s.head(magicBytes)
		switch {
		case err != nil:
			return err
		case startsWith("\x1f\x8b")(head):
			inner, err := gzip.NewReader(s.in)
			if err != nil {
				return problem.Truncated(err)
			}
			s.in, s.direct = buffered(inner), nil
		case startsWith("\x28\xb5\x2f\xfd")(head) || len(head) > 3 && head[0]>>4 == 5 && string(head[1:4]) == "\x2a\x4d\x18":
			// Without concurrency the decoder hands over each block as it arrives.
			inner, err := zstd.NewReader(s.in, zstd.WithDecoderConcurrency(1))
			if err != nil {
				return err
			}
			s.table.closers = append(s.table.closers, func() error { inner.Close(); return nil })
			s.in, s.direct = buffered(inner), nil
		default:
			return nil
		}
	}
	return nil
}

// Unwrap returns data without its gzip or zstd, unless it is then over the limit.
func Unwrap(data io.Reader, limit int64) ([]byte, error) {
	s := source{table: &Table{}, in: buffered(data)}
	defer s.table.Close()
	if err := s.unwrap(); err != nil {
		return nil, err
	}
	plain, err := io.ReadAll(io.LimitReader(s.in, limit+1))
	if int64(len(plain)) > limit {
		return nil, fmt.Errorf("unpacked, it is over the limit of %d bytes", limit)
	}
	return plain, problem.Truncated(err)
}

// whole opens a format that needs random access or two passes, for which a stream is first copied.
func whole(open opener) opener {
	return func(s *source) (_ format.Decoder, err error) {
		if s.direct == nil {
			if s.direct, err = s.spool(s.in); err != nil {
				return nil, err
			}
		}
		return open(s)
	}
}

func (s *source) spool(in io.Reader) (*io.SectionReader, error) {
	file, err := spill.Create(cmp.Or(s.opts.TempDir, os.TempDir()))
	if err != nil {
		return nil, err
	}
	s.table.closers = append(s.table.closers, file.Close)
	size, err := io.Copy(file, in)
	return io.NewSectionReader(file, 0, size), problem.Truncated(err)
}

func (s *source) warn(message string, args ...any) {
	if s.opts.Notes != nil {
		s.opts.Notes.Warn("%s: %s", s.table.Part, fmt.Sprintf(message, args...))
	}
}
