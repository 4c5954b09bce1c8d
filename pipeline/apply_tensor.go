package pipeline

import (
	"context"

	"jfa-pipe/arrowio"
)

// labelTensor labels new slices of the clustered mode, all in one batch.
func (j *applyJob) labelTensor(ctx context.Context, reader *arrowio.Reader) error {
	mode := sampleMode(j.model.Settings.ClusterModes)
	tensor, err := readSlices(reader, j.Read, mode, j.run.Settings.Log2)
	if err != nil {
		return err
	}
	j.Observer.warn(reader.Warnings()...)
	x, others := tensor.X, featureModes(mode)
	for a, other := range others {
		if err := j.matchers[a].extend(keyVocabulary(tensor.Keys[other]).Features); err != nil {
			return err
		}
		x.Dims[other] = j.axes[a].Len()
	}
	kept := 0
	for e, v := range x.Values {
		b, c := j.matchers[0].columns[x.Index[others[0]][e]], j.matchers[1].columns[x.Index[others[1]][e]]
		if b >= 0 && c >= 0 {
			x.Index[mode][kept], x.Index[others[0]][kept], x.Index[others[1]][kept], x.Values[kept] = x.Index[mode][e], b, c, v
			kept++
		}
	}
	j.entries, j.dropped = int64(len(x.Values)), int64(len(x.Values)-kept)
	x.Index, x.Values = [3][]int32{x.Index[0][:kept], x.Index[1][:kept], x.Index[2][:kept]}, x.Values[:kept]

	assignment := j.noRows()
	if x.Dims[mode] > 0 {
		if assignment, err = j.labeller.LabelTensor(ctx, x); err != nil {
			return err
		}
	}
	return j.write(flight{batch: &arrowio.Batch{ID: tensor.ID, Truth: tensor.Truth, Keep: tensor.Keep}, assignment: assignment})
}
