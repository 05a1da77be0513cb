"""The pages of the two DSGE models."""
