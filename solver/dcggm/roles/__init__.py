"""What each column is in a study: a variable, or something that describes the rows."""
