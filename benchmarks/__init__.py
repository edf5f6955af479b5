"""Measurements of speed and accuracy. None of this is part of the installed product."""
