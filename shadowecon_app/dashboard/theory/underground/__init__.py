"""The Underground economy page."""
