package pipeline

import (
	"cmp"
	"slices"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/internal/fault"
	"jfa-pipe/sparse"
)

// modeNames are the flags that name the keys of a tensor's modes.
var modeNames = [3]string{"row", "col", "slab"}

// sampleMode returns the mode whose keys are the samples.
func sampleMode(clusterModes []int) int {
	if len(clusterModes) == 0 {
		return 0
	}
	return clusterModes[0]
}

// featureModes returns the other two, in the order of a model's Factors.
func featureModes(samples int) []int {
	return slices.Delete([]int{0, 1, 2}, samples, samples+1)
}

func (j *fitJob) readTensor(reader *arrowio.Reader, plan *memoryPlan) error {
	j.Factor.Method = cmp.Or(j.Factor.Method, factor.JTKM)
	j.Weighting = cmp.Or(j.Weighting, sparse.None)
	switch {
	case !j.Factor.Method.Tensor():
		return fault.Input("--method %s fits a matrix, but the input is a tensor; use jtkm or jtks, or leave out --slab to add up the slabs", j.Factor.Method)
	case j.TFIDF || j.Weighting != sparse.None:
		return fault.Input("--tfidf and --weighting are for matrices; --log2 damps the counts of a tensor")
	}
	if err := plan.checkTensor(reader.Source().Rows, [3]int{}); err != nil {
		return err
	}
	mode := sampleMode(j.Factor.ClusterModes)
	tensor, err := readSlices(reader, j.Read, mode, j.Log2)
	if err != nil {
		return err
	}
	j.warn(reader.Warnings()...)
	values := tensor.X.Values
	j.data.tensor, j.data.width, j.data.entries = tensor, 1, int64(len(values))
	if err := plan.checkTensor(j.data.entries, tensor.X.Dims); err != nil {
		return err
	}
	for _, other := range featureModes(mode) {
		j.data.axes = append(j.data.axes, keyVocabulary(tensor.Keys[other]))
		j.data.width *= int64(tensor.X.Dims[other])
	}
	if err := checkEntries(tensor.X.Dims[mode], j.data.entries); err != nil {
		return err
	}
	if j.data.sample, err = sampleTensor(tensor.X, mode); err != nil {
		return err
	}
	if j.auto {
		j.Observer.note("--method auto chose %s: the input is a tensor", j.Factor.Method)
	}
	if slices.Min(values) < 0 {
		j.warn(negativesWarning(j.Factor.Method))
	}
	return j.data.addSamples(tensor.ID, tensor.Truth, tensor.Keep)
}

// readSlices reads a tensor whose samples, and so whose ID, are the keys of mode.
func readSlices(reader *arrowio.Reader, opts arrowio.Options, mode int, log2 bool) (*arrowio.Tensor, error) {
	if mode != 0 && (opts.ID != "" || opts.Truth != "" || len(opts.Keep) > 0) {
		return nil, fault.Input("--id, --truth and --keep describe the --row key, but the samples are the --%s key; fit with that column as --row", modeNames[mode])
	}
	tensor, err := reader.Tensor()
	if err != nil {
		return nil, err
	}
	if mode != 0 {
		tensor.ID = tensor.Keys[mode].Renamed("id")
	}
	tensor.Keep = withoutKey(tensor.Keep, reader.Layout())
	if log2 {
		if bad := log2Counts(tensor.X.Values); bad >= 0 {
			return nil, notACount(tensor.X.Values[bad], tensor.ID.Text(int(tensor.X.Index[mode][bad])))
		}
	}
	return tensor, nil
}

// unfold returns a matrix with a row for each slice of mode, and a column for
// each cell that some slice uses.
func unfold(x *sparse.Tensor, mode int) *sparse.CSR {
	out := &sparse.CSR{Rows: x.Dims[mode], Offsets: make([]int64, x.Dims[mode]+1)}
	for _, row := range x.Index[mode] {
		out.Offsets[row+1]++
	}
	for i := range out.Rows {
		out.Offsets[i+1] += out.Offsets[i]
	}
	out.Indices, out.Values = make([]int32, len(x.Values)), make([]float32, len(x.Values))
	others, next, columns := featureModes(mode), slices.Clone(out.Offsets), map[[2]int32]int32{}
	for e, row := range x.Index[mode] {
		cell := [2]int32{x.Index[others[0]][e], x.Index[others[1]][e]}
		column, known := columns[cell]
		if !known {
			column = int32(len(columns))
			columns[cell] = column
		}
		out.Indices[next[row]], out.Values[next[row]] = column, x.Values[e]
		next[row]++
	}
	out.Cols = len(columns)
	return out
}
