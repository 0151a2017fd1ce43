"""The default algorithm. It picks and chains the others, none of which knows of it."""
