"""From rows as they come to rows that are nearly independent and normal, as the options ask."""
