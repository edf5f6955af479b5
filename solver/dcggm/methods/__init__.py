"""A module for each name in `dcggm.options.Method`, with its class as `METHOD`, and what they share."""
