"""Sizes past which input is refused, each well above real use."""

MAX_FILE_BYTES = 500_000_000
MAX_TEXT_BYTES = 100_000_000
MAX_SITE_SPAN_M = 20_000
MAX_ROOF_AREA_M2 = 10_000_000
MAX_MODULES = 2_000_000
