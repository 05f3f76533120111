"""A file of any format becomes a block of cells."""
