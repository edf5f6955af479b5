"""How many rows a study needs, found by simulating studies. docs/uncertainty.md states the method."""
