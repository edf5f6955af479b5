"""Small tools that know nothing of graphical models."""
