"""The `dcggm` command."""
