"""Finding the table in a sheet, among titles, notes and totals."""
