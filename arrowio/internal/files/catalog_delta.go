package files

import (
	"errors"
	"strconv"

	"jfa-pipe/arrowio/internal/files/delta"
	"jfa-pipe/arrowio/internal/problem"
	"jfa-pipe/internal/fault"
)

func deltaTable(l *lister, dir string) (*catalog, error) {
	if log, found, err := l.has(dir, delta.LogFolder); !found || !log.Dir {
		return nil, err
	}
	c := &catalog{name: "the Delta table " + problem.Printable(dir)}
	snapshot, err := delta.Read(l.ctx, dir)
	if errors.As(err, new(delta.Unsupported)) {
		const load = `from deltalake import DeltaTable, QueryBuilder; t = pa.table(QueryBuilder().register("t", DeltaTable(sys.argv[1])).execute("select * from t"))`
		return nil, fault.Input("%w. Read it through a pipe:\n  %s", err, pythonPipe(load, dir))
	}
	if err != nil {
		return nil, err
	}
	var declared []string
	for _, column := range snapshot.Columns {
		declared = append(declared, column.Name)
	}
	for _, file := range snapshot.Files {
		p := Part{Declared: declared}
		p.Path = file.Path
		for _, column := range snapshot.Columns {
			if !column.Partition {
				continue
			}
			value := file.Partition[column.Name]
			if _, err := strconv.ParseInt(value, 10, 64); err != nil && column.Integer && value != "" {
				return nil, fault.Input("the log of %s is damaged: it gives the integer column %q the value %q", c.name, column.Name, value)
			}
			p.Keys = append(p.Keys, PartitionKey{Name: column.Name, Value: value, Null: value == "", Integer: column.Integer, Splits: true})
		}
		c.listed = append(c.listed, p)
	}
	return c, nil
}
