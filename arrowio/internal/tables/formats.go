package tables

import (
	"bytes"
	"errors"
	"slices"

	"jfa-pipe/arrowio/internal/format"
	"jfa-pipe/arrowio/internal/format/arrowipc"
	"jfa-pipe/arrowio/internal/format/csv"
	"jfa-pipe/arrowio/internal/format/numpy"
	"jfa-pipe/arrowio/internal/format/parquet"
)

// A magic needs few bytes, so a live stream is not kept waiting; text needs more.
const magicBytes, textBytes = 8, 4096

type opener = func(*source) (format.Decoder, error)

// A knownFormat is told by the first so many bytes.
type knownFormat struct {
	head    int
	matches func(head []byte) bool
	open    opener
}

// formats are tried in this order.
func formats() []knownFormat {
	return []knownFormat{
		{magicBytes, startsWith("PAR1", "PARE"), whole(typed(openParquet))},
		{magicBytes, startsWith(arrowipc.FileMagic), whole(typed(openArrowFile))},
		{magicBytes, startsWith(arrowipc.StreamMagic), typed(openArrowStream)},
		{magicBytes, startsWith(numpy.Magic), whole(openArray)},
		{textBytes, numpy.IsArchive, whole(openArchive)},
		{textBytes, csv.Matches, whole(openCSV)},
	}
}

func startsWith(magics ...string) func([]byte) bool {
	return func(head []byte) bool {
		return slices.ContainsFunc(magics, func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) })
	}
}

func openParquet(s *source) (format.Decoder, error) { return parquet.Open(s.direct, s.opts.Threads) }

func openArrowFile(s *source) (format.Decoder, error) { return arrowipc.OpenFile(s.direct) }

func openArrowStream(s *source) (format.Decoder, error) {
	return arrowipc.OpenStream(s.in, s.table.Pipe)
}

func openArray(s *source) (format.Decoder, error) { return numpy.OpenArray(s.direct) }

func openArchive(s *source) (format.Decoder, error) { return numpy.OpenArchive(s.direct, s.spool) }

func openCSV(s *source) (format.Decoder, error) {
	profile, all, err := s.opts.Input.profile(s)
	if err != nil {
		return nil, err
	}
	d := profile.Open(s.direct, all, s.opts.Hints, s.warn)
	if d.Rows() == 0 && len(s.opts.Input.parts) == 1 && !s.opts.Hints.NameLayout(d.Schema()) {
		return nil, errors.New("it has a header but no rows; check the step that writes it")
	}
	return d, nil
}
