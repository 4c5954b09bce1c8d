package samples

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"hash/maphash"
	"io"
	"os"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/problem"
	"jfa-pipe/arrowio/internal/tables"
	"jfa-pipe/internal/spill"
)

// comparedKeys are compared with each other at a time, in 16 MiB.
const comparedKeys = 3 << 18

// inRuns reads the row keys of files ahead, and reports whether each sample's rows lie together.
func (j *Job) inRuns(ctx context.Context) (bool, error) {
	keysOnly := *j.plan
	keysOnly.Uses, keysOnly.ID = keysOnly.Uses[:rowUse+1], -1
	s := scanner{parts: j.scanner.parts, opts: j.scanner.opts, notes: new(problem.Notes), plan: &keysOnly, ahead: map[int]*tables.Table{}}
	defer s.close()
	runs := distinctHashes{room: comparedKeys, dir: cmp.Or(j.opts.TempDir, os.TempDir())}
	defer runs.close()
	var view columnar.Scalars
	var last columnar.Cells
	for {
		r, err := s.next(ctx)
		if errors.Is(err, io.EOF) {
			return runs.allDiffer(ctx)
		}
		if err != nil {
			return false, err
		}
		view.Load(r.arrays[rowUse])
		for i := range r.rows {
			key, valid := view.At(i)
			if last.Len() > 0 && last.Equals(0, key, valid) {
				continue
			}
			last.DropFirst(last.Len())
			last.Add(key, valid)
			if fresh, err := runs.add(max(1, maphash.Bytes(hashSeed, key))); !fresh || err != nil {
				return false, err
			}
		}
	}
}

// distinctHashes finds a repeat among any number of hashes, with only so many of them in memory.
type distinctHashes struct {
	room  int
	dir   string
	first hashSet
	// The later ones wait in a file.
	file  *spill.File
	later *bufio.Writer
}

// add reports whether hash differs from the first ones.
func (d *distinctHashes) add(hash uint64) (fresh bool, err error) {
	if d.first.size < d.room {
		return d.first.add(hash), nil
	}
	if d.file == nil {
		if d.file, err = spill.Create(d.dir); err != nil {
			return false, err
		}
		d.later = bufio.NewWriterSize(d.file, 1<<16)
	}
	_, err = d.later.Write(binary.LittleEndian.AppendUint64(d.later.AvailableBuffer(), hash))
	return !d.first.has(hash), err
}

// allDiffer compares the later hashes, a share of their range in each pass.
func (d *distinctHashes) allDiffer(ctx context.Context) (bool, error) {
	if d.file == nil {
		return true, nil
	}
	if err := d.later.Flush(); err != nil {
		return false, err
	}
	size, seen, block := d.file.Size(), &d.first, make([]byte, 1<<16)
	passes := uint64(size/8)/uint64(d.room) + 1
	for pass := range passes {
		clear(seen.slots)
		seen.size = 0
		for at := int64(0); at < size; at += int64(len(block)) {
			part := block[:min(int64(len(block)), size-at)]
			if _, err := d.file.ReadAt(part, at); err != nil || ctx.Err() != nil {
				return false, cmp.Or(err, ctx.Err())
			}
			for ; len(part) > 0; part = part[8:] {
				if hash := binary.LittleEndian.Uint64(part); hash>>32*passes>>32 == pass && !seen.add(hash) {
					return false, nil
				}
			}
		}
	}
	return true, nil
}

func (d *distinctHashes) close() {
	if d.file != nil {
		_ = d.file.Close() // Its content is of no further use.
	}
}
