"""A network in other forms: JSON, other libraries' objects, and a notebook's cell."""
