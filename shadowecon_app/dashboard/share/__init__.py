"""Saving, sharing and signing in."""
