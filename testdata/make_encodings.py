"""Writes testdata/encodings-v*.parquet with pyarrow: python testdata/make_encodings.py.

Each column holds the same numbers, number(i), in another type, encoding and codec.
"""

from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

ROWS = 40


def number(i: int) -> int | None:
    return None if i % 7 == 3 else (i * i * 37) % 101 - 50


def main() -> None:
    numbers = pa.array(map(number, range(ROWS)), pa.int64())
    columns = {
        "plain": (numbers.cast(pa.float64()), "PLAIN", "none"),
        "dictionary": (numbers.cast(pa.int16()), None, "snappy"),
        "delta32": (numbers.cast(pa.int32()), "DELTA_BINARY_PACKED", "none"),
        "delta64": (numbers, "DELTA_BINARY_PACKED", "gzip"),
        "split": (numbers.cast(pa.float32()), "BYTE_STREAM_SPLIT", "zstd"),
        "half": (numbers.cast(pa.float16()), "BYTE_STREAM_SPLIT", "lz4"),
        "decimal": (numbers.cast(pa.decimal128(22, 2)), "DELTA_BYTE_ARRAY", "brotli"),
        "text": (numbers.cast(pa.string()), "DELTA_LENGTH_BYTE_ARRAY", "none"),
        "prefixed": (numbers.cast(pa.string()), "DELTA_BYTE_ARRAY", "none"),
        "nonzero": (numbers.cast(pa.bool_()), "RLE", "none"),
    }
    for version in 1, 2:
        pq.write_table(
            pa.table({name: values for name, (values, _, _) in columns.items()}),
            Path(__file__).with_name(f"encodings-v{version}.parquet"),
            column_encoding={name: encoding for name, (_, encoding, _) in columns.items() if encoding},
            use_dictionary=["dictionary"],
            compression={name: codec for name, (_, _, codec) in columns.items()},
            data_page_version=f"{version}.0",
            # The second file has none, so that fuzzing reaches the decoders.
            write_page_checksum=version == 1,
            write_statistics=False,
            store_schema=False,
        )


if __name__ == "__main__":
    main()
