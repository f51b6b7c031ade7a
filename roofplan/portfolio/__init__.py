"""Many roofs at once, on local processes or on Dask."""
