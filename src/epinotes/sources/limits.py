"""Sizes well above real use, beyond which a file is refused before it can exhaust the machine."""

LINE_BYTES = 1_000_000
COLUMNS = 1_000
TITLE_ROWS = 100
FOOTER_ROWS = 50
WORKBOOK_BYTES = 1_000_000_000
WORKBOOK_CELLS = 50_000_000
YAML_BYTES = 1_000_000
YAML_VALUES = 100_000
DOWNLOAD_BYTES = 1_000_000_000
