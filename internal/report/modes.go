package report

import "slices"

const membersPerCluster = 24

// otherMode is the clustering of a tensor mode besides the one that gives H.
type otherMode struct {
	Name, File string
	Clusters   []*cluster
}

func (p *page) addOtherModes() error {
	layout := p.Run.Input.Layout
	for _, mode := range []otherMode{
		{Name: layout.Row, File: "labels_row.parquet"},
		{Name: layout.Col, File: "labels_col.parquet"},
		{Name: layout.Slab, File: "labels_slab.parquet"},
	} {
		if !p.Run.Has(mode.File) {
			continue
		}
		table, err := p.readLabels(mode.File, false)
		if err != nil {
			return err
		}
		numbers := slices.Compact(slices.Sorted(slices.Values(table.labels)))
		clusters, _ := table.clusters(slices.DeleteFunc(numbers, func(number int32) bool { return number < 0 }), membersPerCluster)
		for _, c := range clusters {
			c.Terms = cellTexts(table.ids, c.typical.rows)
		}
		mode.Clusters = chooseCards(clusters, len(table.labels))
		p.OtherModes = append(p.OtherModes, mode)
	}
	return nil
}
