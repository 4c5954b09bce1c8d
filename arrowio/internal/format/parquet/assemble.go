package parquet

import (
	"bytes"
	"errors"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"jfa-pipe/arrowio/internal/columnar"
	"jfa-pipe/arrowio/internal/format/parquet/pq"
)

var errNesting = errors.New("the file is damaged: the parts of a nested column do not line up")

// An assembler builds a column's arrays from the levels of its leaves.
type assembler map[*pq.Node]*leafReader

// A scope holds the levels of the innermost list around a node. A slot starts
// one of the node's items if it repeats no deeper than that list, and is
// defined at least as deep. The zero scope is that of the rows.
type scope struct{ rep, def byte }

func (sc scope) starts(rows *pq.Rows, slot int) bool {
	return (len(rows.Rep) == 0 || rows.Rep[slot] <= sc.rep) && (len(rows.Def) == 0 || rows.Def[slot] >= sc.def)
}

// validity finds the nulls among the n items that are due in the scope.
func (sc scope) validity(rows *pq.Rows, present byte, n int) (valid columnar.Validity, err error) {
	items := 0
	for slot := range rows.Slots {
		if !sc.starts(rows, slot) {
			continue
		}
		if items == n {
			return valid, errNesting
		}
		if present > 0 && rows.Def[slot] < present {
			valid.SetNull(items, n)
		}
		items++
	}
	if items != n {
		return valid, errNesting
	}
	return valid, nil
}

// build returns the n items that s has in the scope.
func (a assembler) build(s *shape, sc scope, n int) (arrow.ArrayData, error) {
	leaves := s.leaves()
	if len(leaves) == 0 {
		return nil, errors.New("a group without fields cannot be read")
	}
	rows := a[leaves[0]].rows
	var (
		valid   columnar.Validity
		offsets []int32
		err     error
	)
	inner, items := sc, n
	switch {
	case s.repeated != nil:
		inner = scope{s.repeated.Rep, s.repeated.Def}
		if leaves[0].Rep == 1 {
			offsets, valid = rowOffsets(rows, s.present, inner.def, n)
		} else if valid, err = sc.validity(rows, s.present, n); err == nil {
			offsets = nestedOffsets(rows, sc, inner)
		}
		if err == nil {
			items = int(offsets[n])
		}
	case s.leaf != nil && rows.Values.Len+len(rows.Codes) == n && countFrom(rows, sc.def, s.present) == n:
	case s.leaf != nil || s.present > sc.def:
		valid, err = sc.validity(rows, s.present, n)
	}
	if err != nil {
		return nil, err
	}
	if s.leaf != nil {
		return a[s.leaf].data(s.kind, valid, n)
	}

	children, types := make([]arrow.ArrayData, len(s.children)), make([]arrow.DataType, len(s.children))
	for i, child := range s.children {
		if children[i], err = a.build(child, inner, items); err != nil {
			return nil, err
		}
		types[i] = children[i].DataType()
	}
	buffers := []*memory.Buffer{valid.Buffer()}
	if s.repeated != nil {
		buffers = append(buffers, memory.NewBufferBytes(arrow.GetBytes(offsets)))
	}
	return array.NewData(s.compose(types), n, buffers, children, valid.Nulls, 0), nil
}

// countFrom counts the slots whose definition level is at least lowest.
func countFrom(rows *pq.Rows, lowest, highest byte) (n int) {
	if lowest == 0 {
		return rows.Slots
	}
	for level := lowest; level <= highest; level++ {
		n += bytes.Count(rows.Def, []byte{level})
	}
	return n
}

// rowOffsets is the quick way for the common case, a list that holds no other.
func rowOffsets(rows *pq.Rows, present, filled byte, n int) (offsets []int32, valid columnar.Validity) {
	offsets = make([]int32, n+1)
	slot := 0
	for i := range n {
		length := bytes.IndexByte(rows.Rep[slot+1:], 0) + 1
		if length == 0 {
			length = rows.Slots - slot
		}
		offsets[i+1] = offsets[i]
		switch def := rows.Def[slot]; {
		case def >= filled:
			offsets[i+1] += int32(length)
		case def < present:
			valid.SetNull(i, n)
		}
		slot += length
	}
	return offsets, valid
}

func nestedOffsets(rows *pq.Rows, outer, inner scope) (offsets []int32) {
	var items int32
	for slot := range rows.Slots {
		if outer.starts(rows, slot) {
			offsets = append(offsets, items)
		}
		if inner.starts(rows, slot) {
			items++
		}
	}
	return append(offsets, items)
}
