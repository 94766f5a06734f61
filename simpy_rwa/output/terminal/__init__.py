"""What a terminal shows: the dashboard while a question runs, and then its answer."""
