"""The most that a file may hold. All are this project's choices; docs/formats.md lists them."""

MIB = 2**20

MAX_TEXT_BYTES = 4096 * MIB  # a century of one-minute rows of 80 characters
MAX_GZIP_BYTES = 1024 * MIB
MAX_WORKBOOK_BYTES = 200 * MIB
MAX_WORKBOOK_UNPACKED_BYTES = 1024 * MIB
MAX_WORKBOOK_TEXT_BYTES = 128 * MIB  # each part but the sheets, since those are held whole
MAX_KM2_BYTES = 256 * MIB
# Dry one-minute rows pack to about a twentieth. The ratio applies only past the first few megabytes.
MAX_PACKING_RATIO = 300
RATIO_FROM_BYTES = 8 * MIB
MAX_LINE_CHARS = 65_536
MAX_ROWS = 60_000_000
MAX_LIST_ROWS = 200_000
MAX_STATIONS = 10_000
MAX_SPAN_YEARS = 250
