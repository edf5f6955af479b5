"""What can be run on top of an estimate. Each is a package here, and a line in `registry.py`."""
