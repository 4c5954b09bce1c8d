package arrowio

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"

	"jfa-pipe/internal/fault"
)

func oneRow(t *testing.T, value int, more ...Column) []byte {
	return asParquet(t, append(more, col("v", floats, fmt.Sprintf("[[%d]]", value)))...)
}

func putAll(t *testing.T, files map[string][]byte) (dir string) {
	dir = t.TempDir()
	for name, data := range files {
		put(t, dir, name, data)
	}
	return dir
}

const (
	deltaProtocol = `{"protocol":{"minReaderVersion":1}}`
	deltaMetadata = `{"metaData":{"partitionColumns":["p"],"schemaString":` +
		`"{\"fields\":[{\"name\":\"v\",\"type\":{}},{\"name\":\"p\",\"type\":\"string\"},{\"name\":\"late\",\"type\":\"long\"}]}"}}`
)

func logName(version int, suffix string) string {
	return fmt.Sprintf("_delta_log/%020d.%s", version, suffix)
}

func lines(actions ...string) []byte { return []byte(strings.Join(actions, "\n")) }

func added(path, partition string) string {
	return fmt.Sprintf(`{"add":{"path":%q,"partitionValues":{"p":%q}}}`, path, partition)
}

// overwrittenDeltaTable has had the row 1, and has the rows 2 and 3.
func overwrittenDeltaTable(t *testing.T) map[string][]byte {
	return map[string][]byte{
		"p=a%20b/1.parquet": oneRow(t, 1), "p=a%20b/2.parquet": oneRow(t, 2), "xy/3.parquet": oneRow(t, 3, col("late", i64, `[7]`)), "xy/uncommitted.parquet": oneRow(t, 4),
		logName(0, "json"): lines(deltaProtocol, deltaMetadata, added("p=a%2520b/1.parquet", "a b"), added("p=a%2520b/2.parquet", "a b")),
		logName(1, "json"): lines(`{"commitInfo":{}}`, added("xy/3.parquet", "c"), `{"remove":{"path":"p%3Da%2520b/1.parquet"}}`),
	}
}

func TestDeltaTablesAreReadAtTheirCurrentVersion(t *testing.T) {
	checkpoint := func(path, partition string) []byte {
		kind := structOf("path", str, "partitionValues", arrow.MapOf(str, str))
		return asParquet(t, col("add", kind, fmt.Sprintf(`[null,{"path":%q,"partitionValues":[{"key":"p","value":%q}]}]`, path, partition)),
			col("protocol", structOf("minReaderVersion", i32), `[{"minReaderVersion":1},null]`),
			col("metaData", structOf("partitionColumns", arrow.ListOf(str), "schemaString", str), "[null,"+strings.TrimSuffix(strings.TrimPrefix(deltaMetadata, `{"metaData":`), "}")+"]"))
	}
	first, second := checkpoint("p=a%2520b/1.parquet", "a b"), checkpoint("p=a%2520b/2.parquet", "a b")
	const part = "checkpoint.000000000%d.0000000002.parquet"
	for name, changes := range map[string]map[string][]byte{
		"commits":        {},
		"classic":        {logName(0, "json"): nil, logName(0, "checkpoint.parquet"): second},
		"parts":          {logName(0, "json"): nil, logName(0, fmt.Sprintf(part, 1)): first, logName(0, fmt.Sprintf(part, 2)): second},
		"a part missing": {logName(1, fmt.Sprintf(part, 1)): first},
		"sidecars": {
			logName(0, "json"): nil, "_delta_log/_sidecars/s.parquet": second,
			logName(0, "checkpoint.80a083e8-7026-4e79-81be-64bd76c43a11.json"): lines(deltaProtocol, deltaMetadata, `{"sidecar":{"path":"s.parquet"}}`),
		},
		"features not in use": {logName(2, "json"): lines(`{"protocol":{"minReaderVersion":3,"readerFeatures":["deletionVectors","timestampNtz"]}}`)},
	} {
		t.Run(name, func(t *testing.T) {
			files := overwrittenDeltaTable(t)
			maps.Copy(files, changes)
			maps.DeleteFunc(files, func(_ string, data []byte) bool { return data == nil })
			dir, opts := putAll(t, files), Options{Keep: []string{"p", "late"}}
			for _, input := range []string{"", "*", "**/*.parquet"} {
				got, err := readInputs(t, opts, filepath.Join(dir, input))
				wantSamples(t, got, err, "0[a b][] 0=2; 1[c][7] 0=3")
			}
			got, err := readInputs(t, opts, filepath.Join(dir, "xy"))
			wantSamples(t, got, err, "0[c][7] 0=3")
			_, err = readInputs(t, opts, filepath.Join(dir, "p=a%20b", "1.parquet"))
			wantRefusal(t, err, "not among the current files of the Delta table")
		})
	}
}

func TestDeltaTablesThatCannotBeReadRightlyAreRefused(t *testing.T) {
	for want, commit := range map[string][]byte{
		"feature deletionVectors": lines(`{"add":{"path":"xy/3.parquet","deletionVector":{}}}`, `{"remove":{"path":"xy/3.parquet"}}`),
		"feature columnMapping": lines(`{"protocol":{"minReaderVersion":2}}`,
			strings.Replace(deltaMetadata, `{"part`, `{"configuration":{"delta.columnMapping.mode":"name"},"part`, 1)),
		"feature catalogManaged":  lines(`{"protocol":{"minReaderVersion":3,"readerFeatures":["catalogManaged"]}}`),
		"minReaderVersion 4":      lines(`{"protocol":{"minReaderVersion":4}}`),
		"gone.parquet is missing": lines(added("gone.parquet", "c")),
		"line 2":                  lines(`{}`, `{"add":{"pa`),
		"is empty":                {},
		"lacks version 2":         nil,
	} {
		files := overwrittenDeltaTable(t)
		if files[logName(3, "json")] = lines(`{}`); commit != nil {
			files[logName(2, "json")] = commit
		}
		_, err := readInputs(t, Options{}, putAll(t, files))
		wantRefusal(t, err, want)
	}
}

func TestIcebergAndHudiAreRefusedWithAPipe(t *testing.T) {
	for marker, want := range map[string]string{"metadata/00010-b.metadata.json": " 00010-b | jfa-pipe", ".hoodie/hoodie.properties": "HudiTable"} {
		files := map[string][]byte{"data/p=1/0.parquet": oneRow(t, 1), marker: {'x'}, strings.Replace(marker, "00010-b", "00009-c", 1): {'x'}}
		dir := putAll(t, files)
		for _, input := range []string{"", "data", "data/p=1/0.parquet", "**/*.parquet"} {
			_, err := readInputs(t, Options{}, filepath.Join(dir, input))
			wantRefusal(t, err, want)
		}
	}
}

func TestHuggingFaceFoldersAreReadByTheirOwnLists(t *testing.T) {
	files := map[string][]byte{"dataset_dict.json": []byte(`{"splits":["train"]}`)}
	for _, split := range []string{"train/", "dropped/"} {
		files[split+"state.json"] = []byte(`{"_data_files":[{"filename":"z.arrow"},{"filename":"a.arrow"}]}`)
		files[split+"dataset_info.json"], files[split+"z.arrow"], files[split+"a.arrow"], files[split+"cache-1.arrow"] = []byte("{}"), oneRow(t, 1), oneRow(t, 2), oneRow(t, 3)
	}
	dir := putAll(t, files)
	for input, want := range map[string]string{"": "0 0=1; 1 0=2", "train": "0 0=1; 1 0=2", "train/*.arrow": "0 0=2; 1 0=1", "train/cache-1.arrow": "0 0=3"} {
		got, err := readInputs(t, Options{}, filepath.Join(dir, input))
		wantSamples(t, got, err, want)
	}
	must(t, os.Remove(filepath.Join(dir, "train", "state.json")))
	got, err := readInputs(t, Options{}, filepath.Join(dir, "train"))
	wantSamples(t, got, err, "0 0=2; 1 0=1")
}

func TestNoFileIsReadTwice(t *testing.T) {
	dir := putAll(t, map[string][]byte{"day=1/a": oneRow(t, 1), "day=2/a": oneRow(t, 1)})
	first := filepath.Join(dir, "day=1", "a")
	must(t, errors.Join(os.Symlink("day=2", filepath.Join(dir, "a-latest")), os.Link(first, filepath.Join(dir, "day=1", "b"))))
	for _, inputs := range [][]string{{dir}, {dir, dir + "/./day=1/a", first}} {
		got, err := readInputs(t, Options{Keep: []string{"day"}}, inputs...)
		slices.Sort(got.samples)
		if must(t, err); len(got.samples) != 2 || got.samples[0][1:] == got.samples[1][1:] || !strings.Contains(got.warnings, "already has") {
			t.Errorf("samples %q, warnings %q", got.samples, got.warnings)
		}
	}
	_, err := readInputs(t, Options{}, putAll(t, map[string][]byte{"a.parquet": oneRow(t, 1), "a.csv": []byte("v\n1\n")}))
	wantRefusal(t, err, "differ in format")
}

func TestPartitionFolders(t *testing.T) {
	for folders, want := range map[string]string{
		"NULL __HIVE_DEFAULT_PARTITION__ ok": "0[NULL] 0=1; 1[] 0=1; 2[ok] 0=1", "1 NULL": "0[1] 0=1; 1[] 0=1", "NULL": "0[NULL] 0=1",
	} {
		files := map[string][]byte{}
		for folder := range strings.FieldsSeq(folders) {
			files["x="+folder+"/0"] = oneRow(t, 1)
		}
		got, err := readInputs(t, Options{Keep: []string{"x"}}, putAll(t, files))
		wantSamples(t, got, err, want)
	}
	table := asParquet(t, col("a", f32, `[1]`), col("b", f32, `[2]`), col("c", f32, `[3]`))
	for folder, want := range map[string]string{"c=3/export": "0 a=1 b=2 c=3", "c=all": "0 a=1 b=2 c=3", "c=3": "0 a=1 b=2", "c=3/d=4": "0 a=1 b=2"} {
		got, err := readInputs(t, Options{}, filepath.Join(putAll(t, map[string][]byte{folder + "/0": table}), folder))
		wantSamples(t, got, err, want)
	}
}

func TestAPartThatChangesAfterTheListingIsAnError(t *testing.T) {
	files := map[string][]byte{}
	for n := range 9 {
		files[fmt.Sprint(n)] = oneRow(t, 1)
	}
	dir := putAll(t, files)
	reader, err := Open(t.Context(), []string{dir}, Options{})
	must(t, err)
	put(t, dir, "8", oneRow(t, 2, col("other", i64, `[1]`)))
	for err == nil {
		_, err = reader.Next()
	}
	if must(t, reader.Close()); !errors.Is(err, fault.ErrChanged) || fault.IsInput(err) {
		t.Errorf("got %v", err)
	}
}
