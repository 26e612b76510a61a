"""What is assumed: decrements, pay, mortality and the market."""
