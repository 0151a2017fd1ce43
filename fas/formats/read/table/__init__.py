"""Delimited text, for layouts and patterns alike.

`lines` parts the text into cells, `cells` reads the number in each, `titled` finds the table among the lines
and `header` its titles. `titles` says what each one means, by the words of vocabulary.toml.
"""
