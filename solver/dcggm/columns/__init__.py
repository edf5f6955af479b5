"""Statistics of each column on its own, which preprocessing, diagnosis and moments share."""
