"""The sentences that open a report, which `catalogue.py` lists. Each function yields any that apply."""
