"""Every refusal that is cheap to find, made before any solving starts."""
