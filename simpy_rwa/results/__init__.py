"""Finished points as a value: storing, writing, reading back and comparing them."""
