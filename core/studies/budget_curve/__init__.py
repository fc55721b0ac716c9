"""The study of what money is worth."""
