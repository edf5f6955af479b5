"""Telling which columns of a table are variables."""
