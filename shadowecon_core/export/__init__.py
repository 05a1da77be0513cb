"""What leaves the product: analysis files, reports and tables."""

__all__: list[str] = []
