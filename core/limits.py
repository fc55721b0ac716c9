"""How large an input may be. Each limit is far above real use, and is checked before the work."""

MOST_FILE_BYTES = 2**30
MOST_UNPACKED_BYTES = 2**31
MOST_ROWS = 2_000_000
MOST_COLUMNS = 20_000
MOST_CELLS = 50_000_000
MOST_VERTICES = 20_000_000
MOST_PERIODS = 100
MOST_TERRAIN_LAYERS = 20
