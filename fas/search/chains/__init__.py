"""The routes that chain several searches. `search/routes.py` chooses among them."""
