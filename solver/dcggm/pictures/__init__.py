"""Pictures of a network. Each kind is a module with a function `draw`, which returns any caption."""
