"""Layouts and their weights: bytes to a table, the table to columns, the columns to ports."""
