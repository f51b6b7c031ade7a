"""Results to files."""

PLAN_OUTPUTS = ("json", "dxf", "png", "pdf", "html", "csv", "xlsx", "geojson", "kml")
