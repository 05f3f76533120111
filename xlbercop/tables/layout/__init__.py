"""Finding the losses in a block, among its titles, labels and totals."""
