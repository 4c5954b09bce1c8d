package report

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
		table, err := p.readLabels(mode.File)
		if err != nil {
			return err
		}
		clusters, _ := table.clusters(p.Run.Summary.Clusters, membersPerCluster)
		for _, c := range clusters {
			c.Terms = cellTexts(table.ids, c.nearest.rows)
		}
		mode.Clusters = chooseCards(clusters, len(table.labels))
		p.OtherModes = append(p.OtherModes, mode)
	}
	return nil
}
