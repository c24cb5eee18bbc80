"""The accounting: the coefficient method and the two Guangdong methods."""
