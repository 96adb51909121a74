"""Builds and searches on a Dask cluster whose workers share our file system."""
