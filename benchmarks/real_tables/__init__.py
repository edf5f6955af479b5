"""Whether `adjust` auto does harm: on public tables, and on data that only look complicated."""
