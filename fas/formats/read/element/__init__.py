"""Element patterns.

A format's reader gives an `export`: titled columns. `columns` finds the samples in those, `sphere` turns and
tabulates them, and `file` picks the frequency.
"""
