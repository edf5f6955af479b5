"""The functions that `import dcggm` offers."""
