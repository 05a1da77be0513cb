"""The Estimate page, and what it shows of each model."""
