package sparse

import (
	"context"
	"errors"
	"slices"
)

// Subset copies the given rows, which is fastest if they ascend, into a Matrix with m's columns and unit.
// If m is partly in a temporary file, the copy lies in one beside it.
func (m *Matrix) Subset(ctx context.Context, rows []int, threads int) (*Matrix, error) {
	b := Builder{counts: make([]int64, m.cols)}
	if m.file != nil {
		b.spillDir = m.file.Dir()
	}
	for run := range slices.Chunk(rows, groupRows) {
		x, err := m.Select(ctx, run)
		if err == nil {
			err = b.add(x)
		}
		if err != nil {
			return nil, b.abandon(err)
		}
	}
	if err := b.sealRest(); err != nil {
		return nil, b.abandon(err)
	}
	part := b.matrix()
	part.signed, part.unit, part.rootGains, part.file = m.signed, m.unit, m.rootGains, b.file
	for n, i := range rows {
		part.squares[n] = m.squares[i]
	}
	if err := part.arrange(ctx, threads); err != nil {
		return nil, errors.Join(err, part.Close())
	}
	return part, nil
}
