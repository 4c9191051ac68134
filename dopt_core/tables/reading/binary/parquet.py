"""Parquet, a column at a time, once its footer has been held to the limits."""

from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from dopt_core.errors import InputError
from dopt_core.tables import limits
from dopt_core.wording import quoted

Column = tuple[str, str, bytes | list[Any]]
"""Its name, its pandas dtype, and its cells: packed if they are floats."""


class Parquet:
    def __init__(self, data: bytes) -> None:
        self._data, self._file = data, _opened(data, [])
        self.names = [""]

    def read(self, name: str, transposed: bool = False) -> tuple[list[Column], list[str]]:
        """Also the columns that pandas saved its index in."""
        footer, schema = self._file.metadata, self._file.schema_arrow
        groups = [footer.row_group(place) for place in range(footer.num_row_groups)]
        rows = max(footer.num_rows, sum(group.num_rows for group in groups))
        limits.check_table_shape(rows, len(schema), transposed)
        limits.check_unpacked_size(sum(group.total_byte_size for group in groups))
        for field in schema:
            if pa.types.is_nested(field.type):
                raise InputError(
                    f"Column {quoted(field.name)} holds lists or records. Give each its own column."
                )
        # A long text that many cells share is stored only once, and stays so in a dictionary.
        texts = [f.name for f in schema if "string" in str(f.type) or "binary" in str(f.type)]
        table = _opened(self._data, texts).read(use_threads=False)
        limits.check_unpacked_size(sum(map(_text_size, table.columns)))
        index = (schema.pandas_metadata or {}).get("index_columns", [])
        columns = [_column(*pair) for pair in zip(schema, table.columns, strict=True)]
        return columns, [name for name in index if isinstance(name, str)]


def _opened(data: bytes, as_dictionaries: list[str]) -> Any:
    return pq.ParquetFile(pa.BufferReader(data), read_dictionary=as_dictionaries, pre_buffer=False)


def _text_size(column: Any) -> int:
    size = 0
    for chunk in column.chunks if pa.types.is_dictionary(column.type) else ():
        lengths = [len(str(level)) for level in chunk.dictionary.to_pylist()]
        size += sum(lengths[place] for place in chunk.indices.to_pylist() if place is not None)
    return size


def _column(field: Any, column: Any) -> Column:
    if pa.types.is_floating(field.type):
        return field.name, f"float{field.type.bit_width}", column.to_numpy().tobytes()
    cells = column.to_pylist()
    if pa.types.is_integer(field.type) and not column.null_count:
        return field.name, "uint64" if field.type == pa.uint64() else "int64", cells
    is_category = pa.types.is_dictionary(field.type) or pa.types.is_boolean(field.type)
    texts = [None if cell is None else str(cell) for cell in cells]
    return field.name, "category" if is_category else "object", texts
