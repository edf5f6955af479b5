"""The JSON that crosses the HTTP boundary."""
