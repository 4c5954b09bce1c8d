"""Real tools write one matrix in every layout and encoding. A fit of each must give the same bits."""

import gzip
import io

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest
from PIL import Image

ROWS, WIDTH = 300, 24
rng = np.random.default_rng(1)
X = rng.integers(1, 100, (ROWS, WIDTH)) * (rng.random((ROWS, WIDTH)) < 0.3)
X[:, 0] += 1  # The long layout cannot hold a row of zeros.
TERMS = [f"t{j:02}" for j in range(WIDTH)]
USED = [np.flatnonzero(x) for x in X]
IDS = np.arange(ROWS) * 7 + 100


def png(pixels, mode="L"):
    file = io.BytesIO()
    Image.fromarray(pixels.astype(np.uint8).reshape(4, 6)).convert(mode).save(file, "PNG")
    return file.getvalue()


def make_layouts():
    values = [x[used].astype(float) for x, used in zip(X, USED, strict=True)]
    terms = [[TERMS[j] for j in used] for used in USED]
    pairs = list(zip(USED, values, strict=True))
    # Feature by feature, so that no sample's entries are together.
    cols, rows = np.nonzero(X.T)
    features = {
        "lists": {"indices": USED, "values": values},
        "term lists": {"terms": terms, "counts": values},
        "list": {"v": list(X.astype(np.float32))},
        "fixed list": {"v": pa.FixedSizeListArray.from_arrays(pa.array(X.ravel().astype(float)), WIDTH)},
        "index map": {"v": pa.array([list(zip(*p, strict=True)) for p in pairs], pa.map_(pa.int32(), pa.float32()))},
        "term map": {
            "v": pa.array(
                [list(zip(*p, strict=True)) for p in zip(terms, values, strict=True)],
                pa.map_(pa.string(), pa.float64()),
            )
        },
        "struct": {"v": [{"indices": i, "values": v} for i, v in pairs]},
        "image": {"v": [{"bytes": png(x, ["L", "RGB", "P", "RGBA"][i % 4]), "path": None} for i, x in enumerate(X)]},
        "wide": {name: X[:, j].astype([np.int16, np.float32, np.float64][j % 3]) for j, name in enumerate(TERMS)},
    }
    tables = {name: pa.table({"id": IDS, "label": IDS % 3, **columns}) for name, columns in features.items()}
    tables["long"] = pa.table({"doc": IDS[rows], "term": [TERMS[j] for j in cols], "count": X[rows, cols]})
    tables["long indices"] = pa.table({"row": IDS[rows], "col": cols, "value": X[rows, cols].astype(float)})
    return tables


LAYOUTS = make_layouts()


def by_pyarrow(table, path, codec="snappy", version=1):
    # Small pages and groups put boundaries everywhere, and overflow the dictionaries.
    small = {"row_group_size": 170, "data_page_size": 300, "write_batch_size": 50, "dictionary_pagesize_limit": 400}
    pq.write_table(table, path, compression=codec, data_page_version=f"{version}.0", write_page_checksum=True, **small)


def by_pandas(table, path, codec="snappy", version=1):
    frame = table.to_pandas(types_mapper=lambda t: pd.ArrowDtype(t) if pa.types.is_map(t) else None)
    frame.to_parquet(path, compression=None if codec == "none" else codec, data_page_version=f"{version}.0")


def by_polars(table, path, codec="zstd", version=1):
    pl.from_arrow(table).write_parquet(path, compression="uncompressed" if codec == "none" else codec)


def by_duckdb(table, path, codec="snappy", version=1):
    codec = "uncompressed" if codec == "none" else codec
    # Without dictionaries, version 2 uses the delta and byte-stream-split encodings.
    options = f"COMPRESSION {codec}, PARQUET_VERSION v{version}" + (", DICTIONARY_SIZE_LIMIT 0" * (version == 2))
    duckdb.sql(f"COPY (FROM \"table\") TO '{path}' (FORMAT parquet, {options})")


WRITERS = [(by_pyarrow, 1), (by_pyarrow, 2), (by_pandas, 1), (by_pandas, 2), (by_polars, 1), (by_duckdb, 1)]
WRITERS += [(by_duckdb, 2)]


def factors(run):
    return pq.read_table(run / "H.parquet"), pq.read_table(run / "W.parquet").drop_columns("feature")


@pytest.fixture(scope="module")
def same(jfa, tmp_path_factory):
    path = tmp_path_factory.mktemp("reference") / "x.parquet"
    pq.write_table(LAYOUTS["lists"], path)
    seen = jfa.inspect(path)
    assert (seen["rows"], seen["features"], seen["nnz"], seen["sum"]) == (ROWS, WIDTH, np.count_nonzero(X), X.sum())
    expected = factors(jfa.fit(path))

    def check(*args, stdin=b""):
        assert factors(jfa.fit(*args, stdin=stdin)) == expected

    return check


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("write", "version"), WRITERS)
def test_every_layout_from_every_writer(same, tmp_path, write, version, layout):
    write(LAYOUTS[layout], tmp_path / "x.parquet", version=version)
    same(tmp_path / "x.parquet")


@pytest.mark.parametrize("codec", ["none", "snappy", "gzip", "brotli", "lz4", "zstd"])
@pytest.mark.parametrize(("write", "version"), WRITERS)
def test_every_codec_and_page_version(same, tmp_path, write, version, codec):
    for layout in "lists", "long":
        write(LAYOUTS[layout], tmp_path / "x.parquet", codec, version)
        same(tmp_path / "x.parquet")


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize(
    ("doc", "term", "count", "kind"),
    [
        ("DELTA_BINARY_PACKED", "DELTA_BYTE_ARRAY", "DELTA_BINARY_PACKED", pa.int32()),
        ("BYTE_STREAM_SPLIT", "DELTA_LENGTH_BYTE_ARRAY", "BYTE_STREAM_SPLIT", pa.float16()),
        ("PLAIN", "PLAIN", "BYTE_STREAM_SPLIT", pa.float64()),
        ("PLAIN", "PLAIN", "DELTA_BYTE_ARRAY", pa.decimal128(25, 2)),
    ],
)
def test_every_encoding(same, tmp_path, version, doc, term, count, kind):
    table = LAYOUTS["long"].set_column(2, "count", LAYOUTS["long"]["count"].cast(kind))
    encodings = {"doc": doc, "term": term, "count": count}
    options = {"use_dictionary": False, "data_page_version": version, "data_page_size": 2000, "write_batch_size": 333}
    pq.write_table(table, tmp_path / "x.parquet", column_encoding=encodings, **options)
    same(tmp_path / "x.parquet")


NUMBERS = [pa.int8(), pa.uint8(), pa.int16(), pa.uint16(), pa.uint32(), pa.uint64(), pa.float16()]
NUMBERS += [pa.decimal32(7, 2), pa.decimal64(15, 3), pa.decimal128(30, 20), pa.decimal256(60, 40)]


@pytest.mark.parametrize("kind", NUMBERS, ids=str)
def test_every_number_type(same, tmp_path, kind):
    lists = LAYOUTS["lists"]
    indices = lists["indices"].cast(pa.list_(pa.float64())).cast(pa.large_list(kind))
    table = pa.table({"id": IDS, "INDICES": indices, "Values": lists["values"].cast(pa.list_(kind))})
    for as_integer in False, True:
        pq.write_table(table, tmp_path / "x.parquet", store_decimal_as_integer=as_integer)
        same(tmp_path / "x.parquet", "--indices", "indices", "--values", "values")
    same("-", "--indices", "indices", "--values", "values", stdin=ipc(table))


def ipc(table, new=pa.ipc.new_stream, codec=None):
    sink = io.BytesIO()
    with new(sink, table.schema, options=pa.ipc.IpcWriteOptions(compression=codec)) as writer:
        writer.write_table(table, max_chunksize=77)
    return sink.getvalue()


@pytest.mark.parametrize("layout", LAYOUTS)
def test_arrow_ipc(same, tmp_path, layout):
    table, path = LAYOUTS[layout], tmp_path / "x"
    same("-", stdin=ipc(table, codec="zstd"))
    path.write_bytes(ipc(table, pa.ipc.new_file, "lz4"))
    same(path)
    frame = pl.from_arrow(table).with_columns(pl.selectors.string().cast(pl.Categorical))
    for write in frame.write_ipc, frame.lazy().sink_ipc, pl.from_arrow(table).write_ipc_stream:
        write(path)
        same(path)


@pytest.mark.parametrize("wrap", [bytes, gzip.compress, lambda data: pa.compress(data, "zstd", asbytes=True)])
def test_wrapped_and_piped(same, tmp_path, wrap):
    table, path = LAYOUTS["term map"], tmp_path / "x"
    pq.write_table(table, path)
    for data in path.read_bytes(), ipc(table), ipc(table, pa.ipc.new_file), ipc(table[:100]) + ipc(table[100:]):
        same("-", stdin=wrap(data))
        path.write_bytes(wrap(data))
        same(path)


def test_unused_columns_of_any_type(same, tmp_path):
    table = LAYOUTS["lists"]
    odd = {
        "nested": pa.array([{"a": [[1], None], "b": {"c": "x"}}] * ROWS),
        "nothing": pa.nulls(ROWS),
        "time": pa.array(range(ROWS), pa.time64("ns")),
        "money": pa.array(range(ROWS)).cast(pa.float64()).cast(pa.decimal32(7, 2)),
        "uuid": pa.array([bytes(16)] * ROWS, pa.uuid()),
    }
    for name, column in odd.items():
        table = table.append_column(name, column)
    pq.write_table(table, tmp_path / "x.parquet")
    same(tmp_path / "x.parquet")
    runs = pa.RunEndEncodedArray.from_arrays([ROWS], ["x"])
    union = pa.UnionArray.from_sparse(pa.array([0] * ROWS, pa.int8()), [pa.array(range(ROWS))])
    same("-", stdin=ipc(table.add_column(0, "runs", runs).add_column(0, "union", union)))


def test_dicts_from_pandas(same, tmp_path):
    weights = [{TERMS[j]: x[j] for j in used} for x, used in zip(X, USED, strict=True)]
    pd.DataFrame({"weights": weights}, index=IDS).to_parquet(tmp_path / "x.parquet")
    same(tmp_path / "x.parquet", "--features", "weights")


def test_hive_partitions(jfa, same, tmp_path):
    table = LAYOUTS["wide"].append_column("shard", pa.array(np.arange(ROWS) // 100))
    ds.write_dataset(table, tmp_path / "a", format="parquet", partitioning=["shard"], partitioning_flavor="hive")
    duckdb.sql(f"COPY (FROM \"table\") TO '{tmp_path / 'b'}' (FORMAT parquet, PARTITION_BY shard)")
    pl.from_arrow(table).write_parquet(tmp_path / "c", partition_by="shard")
    for folder in "abc":
        same(tmp_path / folder)
        labels = pq.read_table(jfa.fit(tmp_path / folder / "*" / "*.parquet", "--keep", "shard") / "labels.parquet")
        assert labels["shard"].to_pylist() == table["shard"].to_pylist()
