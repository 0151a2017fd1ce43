"""The tables of a study, which `catalogue.py` lists, and their markup."""
