"""The requests that a point serves: drawn at random, or replayed from a file."""
