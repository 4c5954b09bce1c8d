package shard

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"hash/crc32"
	"io"

	"jfa-pipe/internal/fault"
)

// Version rises whenever a message changes its form or its meaning. Both ends must have the same.
const Version = 1

const magic = "JFAS"

// header precedes a message's gob.
type header struct {
	Magic             [len(magic)]byte
	Version, Checksum uint32
	Length            int64
}

// Write sends a Task, Sums or any other value as one message.
func Write(w io.Writer, message any) error {
	var body bytes.Buffer
	if err := gob.NewEncoder(&body).Encode(message); err != nil {
		return err
	}
	h := header{[len(magic)]byte([]byte(magic)), Version, crc32.ChecksumIEEE(body.Bytes()), int64(body.Len())}
	if err := binary.Write(w, binary.LittleEndian, h); err != nil {
		return err
	}
	_, err := body.WriteTo(w)
	return err
}

// Read takes exactly one message from r. It returns io.EOF only if r ends before it.
func Read(r io.Reader, message any) error {
	var h header
	var body bytes.Buffer
	err := binary.Read(r, binary.LittleEndian, &h)
	switch {
	case errors.Is(err, io.EOF):
		return io.EOF
	case err != nil:
	case string(h.Magic[:]) != magic:
		return fault.Input("standard input does not start with a message of 'jfa-pipe shard'")
	case h.Version != Version:
		return fault.Input("a message is of shard version %d, but this jfa-pipe speaks %d; install one release on all machines", h.Version, Version)
	default: // The buffer grows only with what arrives.
		_, err = io.CopyN(&body, r, h.Length)
	}
	if err != nil || crc32.ChecksumIEEE(body.Bytes()) != h.Checksum {
		return fault.Passing("a message of 'jfa-pipe shard' was cut short or damaged on its way")
	}
	if err := gob.NewDecoder(&body).Decode(message); err != nil {
		return fault.Input("a message of 'jfa-pipe shard' is of another kind than was due: %v", err)
	}
	return nil
}
