"""Where ports may stand: on a grid, in a list or anywhere in an area, and under which constraints."""
