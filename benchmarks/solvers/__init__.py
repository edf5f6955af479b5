"""Our solver and its peers behind one interface: a matrix in, a precision matrix out."""
