"""One point: its requests, the two engines that serve them, and its statistics."""
