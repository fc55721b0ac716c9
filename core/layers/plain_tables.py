"""Read a table that has no shapes of its own."""

from pipeplan.core.layers.csv_reader import read_csv
from pipeplan.core.layers.table import Reading, Table

TABLE_FORMATS = ("csv", "tsv", "txt")


def read_table(name: str, content: bytes, _reading: Reading) -> Table:
    """Read every cell as text."""
    return read_csv(name, content)
