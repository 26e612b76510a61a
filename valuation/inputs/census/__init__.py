"""A plan's member files as a census, and what is wrong or doubtful in them."""
