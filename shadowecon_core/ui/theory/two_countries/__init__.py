"""The Two countries page."""
