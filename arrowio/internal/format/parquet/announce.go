package parquet

import "jfa-pipe/arrowio/internal/format/parquet/pq"

// announce tells a remote source which chunks will be read, so that it fetches those in few requests, and no others.
func (t *parquetTable) announce(g pq.RowGroup) {
	outer, base, _ := t.source.Outer()
	remote, ok := outer.(interface{ Expect(ranges [][2]int64) })
	if !ok {
		return
	}
	ranges := make([][2]int64, len(t.leaves))
	for i, leaf := range t.leaves {
		start, size := g.Chunks[leaf.node.Leaf].Place()
		ranges[i] = [2]int64{base + start, size}
	}
	remote.Expect(ranges)
}
