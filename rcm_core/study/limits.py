"""The largest inputs that are read. Anything larger is refused before it can exhaust memory."""

FILE_BYTES = 2 * 1024**3
UNPACKED_WORKBOOK_BYTES = 1024**3
SHEET_CELLS = 50_000_000
TABLE_ROWS = 50_000_000
COLUMNS = 2_000
CELL_CHARACTERS = 10_000
TITLE_ROWS = 100
SETTINGS_BYTES = 1024**2
