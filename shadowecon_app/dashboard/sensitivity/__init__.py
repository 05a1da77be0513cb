"""The Sensitivity page: a module for each tab."""
