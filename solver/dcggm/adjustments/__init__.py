"""From data as it comes to rows that are nearly independent and normal.

Each adjustment is one module, with its checks, its steps and their wording. `table.py` gives their order.
"""
