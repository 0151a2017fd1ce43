"""Layouts and their weights: any file to a `listing`, its `columns` to roles, and those to ports."""
