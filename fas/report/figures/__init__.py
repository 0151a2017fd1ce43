"""Figures: those of a study, which `catalogue.py` lists, and those of one array."""
