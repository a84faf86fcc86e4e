"""Campaigns: many runs of one case, resumable, on local processes or a Dask cluster."""
