"""Several networks at once: groups, segments, comparisons and diaries."""
