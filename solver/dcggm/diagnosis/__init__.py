"""What is wrong with the rows as they come, and which preprocessing would cure it."""
