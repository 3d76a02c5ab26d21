"""Limits on input size. Past one of them a file is refused before it fills the memory or disk."""

MB = 2**20

# A text file is parsed in memory. A century of ten-minute NDBC rows takes 470 MB.
TEXT_BYTES = 512 * MB

# Wave data packs by a factor of 3 to 30; a decompression bomb by 1,000 or more.
UNPACK_RATIO = 200  # unpacked size over packed size
UNPACK_ALWAYS_ALLOWED = 32 * MB  # up to this size, any ratio passes
UNPACKED_BYTES = 64 * 1024 * MB
ZIP_MEMBERS = 10_000
NESTED_PACKINGS = 2  # as with a gzip file inside a zip file

# A netCDF file or Zarr store can declare arrays that it does not hold.
DECLARED_RATIO = 5_000  # an array's size over the file's
DECLARED_ALWAYS_ALLOWED = 1024 * MB
CHUNK_BYTES = 512 * MB

# The axes of a netCDF variable are held in memory whole.
TIME_STEPS = 10_000_000
GRID_POINTS = 20_000_000

# Each cell of a user's table becomes a Python string. 57 years of ten-minute rows fit.
TABLE_ROWS = 3_000_000
TABLE_LINE_CHARACTERS = 100_000
TABLE_HEAD_ROWS = 1_000  # searched for the header
TABLE_HEAD_CHARACTERS = 300_000
WORKBOOK_BYTES = 256 * MB
WORKBOOK_TEXT_BYTES = 64 * MB  # shared strings and styles
WORKBOOK_CELLS = 20_000_000  # with the empty ones between
WORKBOOK_COLUMNS = 1_000

# Parsed JSON takes some ten times the size of its text.
JSON_BYTES = 128 * MB
JSON_DEPTH = 12  # of objects within objects, in which a table is looked for

# A year of NDBC's ten-minute rows unpacks to 5 MB.
DOWNLOAD_BYTES = 64 * MB
