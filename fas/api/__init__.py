"""The public names, with every keyword spelt out. `fas/__init__.py` lists them."""
