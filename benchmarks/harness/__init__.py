"""What the benchmark commands share: cached tasks, tables, inputs and the judge."""
