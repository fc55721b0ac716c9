"""How large an input may be: far above real use. docs/reference/limits.md states each."""

from pipeplan.core.base.errors import Fault, InputError
from pipeplan.core.base.language import marked, tr

MOST_FILE_BYTES = 2**30
MOST_STP_BYTES = 2**28
MOST_DOW_BYTES = 2**26
MOST_SCENARIO_BYTES = 2**21

MOST_UNPACKED_BYTES = 2**31
MOST_ARCHIVE_ENTRIES = 10_000
MOST_ARCHIVE_DEPTH = 3

MOST_DEPTH = 64  # of JSON, TOML, XML and collections of shapes
MOST_WKT_DEPTH = 20  # GEOS reads by recursion, so thousands of levels would end the process
MOST_JSON_VALUES = 60_000_000
MOST_XML_ELEMENTS = 10_000_000
MOST_XML_TAG_BYTES = 2**22

MOST_ROWS = 2_000_000
MOST_COLUMNS = 20_000
MOST_CELLS = 50_000_000
MOST_VERTICES = 20_000_000
MOST_LAYERS = 1_000

MOST_QUERY_SECONDS = 10  # for a GIS file that a library reads, with one more for each MiB
MOST_READING_BYTES = 2**33  # of memory, for the process that reads a workbook or a GIS file
MOST_WORKBOOK_SECONDS = 120

MOST_PERIODS = 100
MOST_TERRAIN_LAYERS = 20
MOST_RASTER_CELLS = 25_000_000  # in the window that is read
MOST_RASTER_SECONDS = 60

MOST_INSTANCE_PERIODS = 1_000
MOST_NODES = 2_000_000
MOST_LINKS = 10_000_000
MOST_PERIOD_VALUES = 100_000_000  # nodes and links together, times periods
MOST_FLOW_VALUES = 50_000_000  # periods, times commodities, times nodes or links
MOST_RULES = 10_000  # budgets, and likewise quotas
MOST_SIZES = 50  # in a pipe catalogue
MOST_UNLINKED_VALUES = 5_000_000  # nodes that the file only names or counts, times periods
MOST_UNCOUNTED_RULES = 300  # a length, a budget and a supply limit for each period of a scenario
MOST_RULE_VALUES = 20_000_000  # nodes and links together, times periods, times the other rules
MOST_STP_LINES = 15_000_000

MOST_FAULTS = 50  # that are listed for one file

CLIP = marked("Export only the study area, and only the columns that you need.")


def refuse_above(most: int, count: int, what: str, file: str, cure: str = CLIP) -> None:
    """Raise a problem if a file has more of something than its limit allows.

    `what` and `cure` may be `marked` or translated.
    """
    if count > most:
        cause = tr("It has more than the limit of {most:,} {what}.", most=most, what=tr(what))
        raise InputError(Fault(file, "", cause, tr(cure)))


def check_file_size(file: str, size: int, suffix: str) -> None:
    """Refuse a file that has more bytes than its kind may."""
    most, cure = {
        "toml": (
            MOST_SCENARIO_BYTES,
            marked("Put long lists of towns in a column of their layer."),
        ),
        "stp": (MOST_STP_BYTES, marked("Give a smaller graph.")),
        "dow": (MOST_DOW_BYTES, marked("Give a smaller one.")),
    }.get(suffix, (MOST_FILE_BYTES, CLIP))
    refuse_above(most, size, marked("bytes"), file, cure)


def check_table_size(file: str, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    """Refuse a table with too many rows, columns or cells, of those that are known so far."""
    refuse_above(MOST_ROWS, rows, marked("rows"), file)
    refuse_above(MOST_COLUMNS, columns, marked("columns"), file)
    refuse_above(MOST_CELLS, cells or rows * columns, marked("cells"), file)


def check_flow_size(file: str, nodes: int, links: int, commodities: int, periods: int) -> None:
    """Refuse a transport problem that would not fit in memory."""
    values = periods * commodities * max(nodes, links)
    cure = marked("Merge places into zones, or plan fewer periods.")
    refuse_above(MOST_FLOW_VALUES, values, marked("flows (periods x demands x links)"), file, cure)
