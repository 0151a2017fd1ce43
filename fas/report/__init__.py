"""Figures, tables, findings and pages."""
