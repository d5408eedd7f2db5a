"""The results folder and its Parquet files."""
