"""What leaves the product: analysis files, reports and tables."""
