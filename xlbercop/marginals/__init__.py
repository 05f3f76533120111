"""One risk's distribution: the families, fitting and averaging."""
