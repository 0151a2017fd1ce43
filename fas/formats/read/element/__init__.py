"""Element patterns.

A format's reader turns `lines` into an `export`: titled columns. `columns` finds the samples in those,
`facing` turns them to broadside, `sphere` tabulates them, and `file` picks the frequency.
"""
