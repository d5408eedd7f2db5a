"""Readers for the files that people bring. None of them imports pandas."""
