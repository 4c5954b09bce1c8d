package pipeline

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"slices"
	"syscall"

	"jfa-pipe/arrowio"
	"jfa-pipe/factor"
	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/store"
)

// A version is added when an older program would misread a run folder. A run is
// written in the oldest one that holds it, so that as many programs as possible open it.
const (
	usualVersion  = 2
	formatVersion = 3 // cluster numbers with gaps, raw text, or rows that are placed roughly
)

const (
	modelFile      = "model.json"
	labelsFile     = "labels.parquet"
	hFile          = "H.parquet"
	wFile          = "W.parquet"
	clustersFile   = "clusters.parquet"
	traceFile      = "trace.parquet"
	featuresFile   = "features.parquet"
	basesFile      = "bases.parquet"
	scoresFile     = "scores.parquet"
	confusionFile  = "confusion.parquet"
	neighboursFile = "neighbours.parquet"
	ordinaryFile   = "ordinary.parquet"
	usageFile      = "usage.parquet"
	endingsFile    = "endings.parquet"
	stopWordsFile  = "stop_words.parquet"
)

// tensorFiles hold the factors of the two modes that do not give H.
var tensorFiles = [2]string{"B.parquet", "C.parquet"}

// Summary is the outcome of a fit in a few numbers.
type Summary struct {
	Rows          int           `json:"rows"`
	Features      int64         `json:"features"`
	NNZ           int64         `json:"nnz"`
	Method        factor.Method `json:"method"`
	Clusters      int           `json:"clusters"`
	Rank          int           `json:"rank"`
	Weighting     string        `json:"weighting"`
	Iterations    int           `json:"iterations"`
	Converged     bool          `json:"converged"`
	Cost          float64       `json:"cost"`
	RelativeError float64       `json:"relative_error"`
	Seconds       float64       `json:"seconds"`
	Out           string        `json:"out"`
	// The scores are nil unless true labels were given.
	Accuracy *float64 `json:"accuracy,omitempty"`
	NMI      *float64 `json:"nmi,omitempty"`
	ARI      *float64 `json:"ari,omitempty"`
	// Warnings holds a stable code for each reason to distrust the result. Run.Warnings has the messages.
	Warnings List[string] `json:"warnings"`
	// After FitOptions.InitFrom, these are the cluster numbers that the earlier run lacked, and that this one lacks.
	NewClusters      List[int32] `json:"new_clusters,omitzero"`
	VanishedClusters List[int32] `json:"vanished_clusters,omitzero"`
}

// Settings are the options of a fit with every default resolved.
type Settings struct {
	factor.Settings
	TFIDF       bool         `json:"tfidf"`
	Log2        bool         `json:"log2"`
	Weighting   string       `json:"weighting"`
	NullAsZero  bool         `json:"null_as_zero"`
	Threads     int          `json:"threads"`
	MemoryLimit int64        `json:"memory_limit,omitempty"`
	InitFrom    string       `json:"init_from,omitempty"`
	Truth       string       `json:"truth,omitempty"`
	Text        TextSettings `json:"text,omitzero"`
}

// Input describes the data that a run was fitted on.
type Input struct {
	Layout arrowio.Layout `json:"layout"`
	// FixedWidth reports that the input declared its number of features.
	FixedWidth  bool `json:"fixed_width"`
	ImageWidth  int  `json:"image_width,omitempty"`
	ImageHeight int  `json:"image_height,omitempty"`
	// Lexicon is set for raw text. OpenRun leaves its lists of words in their files.
	Lexicon *arrowio.Lexicon `json:"lexicon,omitempty"`
}

// Run is a run folder, as its model.json describes it.
type Run struct {
	Settings Settings `json:"settings"`
	Input    Input    `json:"input"`
	Summary  Summary  `json:"summary"`
	Warnings []string `json:"warnings"`

	dir       string
	checksums map[string]string
	unit      float64
	order     []int32
	numbers   numbering // nil until the clusters are fitted or loaded
	// nextNumber is the lowest cluster number that neither this run nor any that it started from has used.
	nextNumber int32
}

// manifest is the content of model.json.
type manifest struct {
	FormatVersion int `json:"format_version"`
	*Run
	Unit        float64           `json:"unit"`
	Order       []int32           `json:"tie_order,omitempty"`
	NextCluster int32             `json:"next_cluster,omitempty"`
	Files       map[string]string `json:"files"`
	Checksum    string            `json:"checksum"`
}

// OpenRun reads the model.json of the run folder dir.
func OpenRun(dir string) (*Run, error) {
	text, err := readManifest(context.Background(), dir)
	switch {
	case errors.Is(err, fs.ErrNotExist) && isUnfinished(dir):
		return nil, errUnfinished(dir)
	case errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR):
		return nil, fault.Input("%s is not a run folder, as it has no %s; pass the --out folder of a fit", dir, modelFile)
	case err != nil:
		return nil, unreadable(store.Join(dir, modelFile), err)
	}
	run := &Run{dir: dir}
	var head struct {
		FormatVersion int `json:"format_version"`
	}
	if err := json.Unmarshal(text, &head); err != nil {
		return nil, run.damaged(modelFile, err.Error())
	}
	switch {
	case head.FormatVersion > formatVersion:
		return nil, fault.Input("%s has format version %d, newer than the version %d that this jfa-pipe reads; upgrade jfa-pipe",
			dir, head.FormatVersion, formatVersion)
	case head.FormatVersion < 1:
		return nil, run.damaged(modelFile, "it has no format_version")
	}
	m := manifest{Run: run}
	if err := json.Unmarshal(text, &m); err != nil {
		return nil, run.damaged(modelFile, err.Error())
	}
	if sum, err := manifestChecksum(text); err != nil || sum != m.Checksum {
		return nil, run.damaged(modelFile, "it does not match its checksum")
	}
	run.checksums, run.unit, run.order = m.Files, m.Unit, m.Order
	run.nextNumber = max(m.NextCluster, int32(run.Settings.Clusters))
	return run, nil
}

// Has reports whether the fit wrote the named file.
func (r *Run) Has(file string) bool { return r.checksums[file] != "" }

// Rated reports whether labels.parquet ends with the columns confidence, runner_up and novelty.
func (r *Run) Rated() bool { return r.Has(ordinaryFile) }

// Columns reads the named columns of one of the run's tables, or all of them,
// after checking the file against its checksum.
func (r *Run) Columns(file string, names ...string) ([]arrowio.Column, error) {
	path := store.Join(r.dir, file)
	// Checking last also catches a run that was replaced while it was being read.
	columns, readErr := arrowio.ReadColumns(path, names...)
	sum, err := fileChecksum(path)
	switch {
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return nil, unreadable(path, err)
	case err == nil && sum == r.checksums[file]:
		return columns, readErr
	case isUnfinished(r.dir):
		return nil, errUnfinished(r.dir)
	}
	if now, err := OpenRun(r.dir); err == nil && now.checksums[file] != r.checksums[file] {
		return nil, errors.New(r.dir + " was replaced while it was being read; try again")
	}
	if err != nil {
		return nil, r.damaged(file, "it is missing")
	}
	return nil, r.damaged(file, "it does not match its checksum in "+modelFile)
}

func (r *Run) damaged(file, why string) error {
	return fault.Input("%s is damaged: %s; restore the run folder or fit again", store.Join(r.dir, file), why)
}

// encode returns the text of model.json.
func (r *Run) encode() ([]byte, error) {
	m := manifest{FormatVersion: usualVersion, Run: r, Unit: r.unit, Order: r.order, NextCluster: r.nextNumber, Files: r.checksums}
	if r.numbers.hasGaps() || r.Input.Lexicon != nil || slices.Contains(r.Settings.Constraints, factor.RoughRows) {
		m.FormatVersion = formatVersion
	}
	text, err := json.Marshal(m)
	if err != nil {
		return nil, err
	}
	if m.Checksum, err = manifestChecksum(text); err != nil {
		return nil, err
	}
	text, err = json.MarshalIndent(m, "", "  ")
	return append(text, '\n'), err
}

// manifestChecksum ignores spacing and key order, so reformatting is no damage.
func manifestChecksum(text []byte) (string, error) {
	var fields map[string]any
	if err := json.Unmarshal(text, &fields); err != nil {
		return "", err
	}
	delete(fields, "checksum")
	canonical, err := json.Marshal(fields)
	sum := sha256.Sum256(canonical)
	return hex.EncodeToString(sum[:]), err
}

func fileChecksum(path string) (string, error) {
	file, err := store.OpenPath(context.Background(), path)
	if err != nil {
		return "", err
	}
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return hex.EncodeToString(hash.Sum(nil)), errors.Join(err, file.Close())
}
