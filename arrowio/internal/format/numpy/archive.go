package numpy

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/klauspost/compress/flate"

	"jfa-pipe/arrowio/internal/format"
)

const maxArrays = 1024

// IsArchive reports a zip file whose first member is a .npy file.
func IsArchive(head []byte) bool {
	const nameLengthAt, nameAt = 26, 30
	if len(head) < nameAt || !bytes.HasPrefix(head, []byte("PK\x03\x04")) {
		return false
	}
	end := nameAt + int(binary.LittleEndian.Uint16(head[nameLengthAt:]))
	return end <= len(head) && bytes.HasSuffix(head[:end], []byte(".npy"))
}

// OpenArchive reads a .npz file.
func OpenArchive(file *io.SectionReader, spool format.Spool) (format.Decoder, error) {
	archive, err := zip.NewReader(file, file.Size())
	switch {
	case err != nil:
		return nil, fmt.Errorf("the .npz archive is truncated or damaged: %w", err)
	case len(archive.File) == 0 || len(archive.File) > maxArrays:
		return nil, fmt.Errorf("the .npz archive has %d arrays, but 1 to %d are read", len(archive.File), maxArrays)
	}
	archive.RegisterDecompressor(zip.Deflate, flate.NewReader)
	var names []string
	var arrays []*ndarray
	members := members{}
	for _, member := range archive.File {
		name := strings.TrimSuffix(member.Name, ".npy")
		in, err := member.Open() // holds only memory, so it need not be closed
		if err == nil {
			members[name], err = openArray(checksummed{in}, int64(member.UncompressedSize64), spool)
		}
		if err != nil {
			return nil, fmt.Errorf("array %q: %w", name, err)
		}
		names, arrays = append(names, name), append(arrays, members[name])
	}
	if slices.Contains(names, "data") && slices.Contains(names, "shape") {
		return openSparse(members)
	}
	return newDenseTable(names, arrays)
}

// checksummed words the archive's errors.
type checksummed struct{ io.Reader }

func (c checksummed) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	if errors.Is(err, zip.ErrChecksum) || errors.Is(err, zip.ErrFormat) || errors.As(err, new(flate.CorruptInputError)) {
		err = fmt.Errorf("the .npz archive is damaged: %w", err)
	}
	return n, err
}
