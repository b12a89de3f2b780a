"""Tables of numbers in users' files, whatever wrote them."""
