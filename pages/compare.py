"""What do other methods say, and where do my benchmarks come from?"""

from shadowecon_app.dashboard import compare, display, other_methods, papers, pins

compared = compare.answer()  # the headline, the chart of every method, and the buttons that take a benchmark
display.tabs(
    "compare.tabs",
    {
        "By year": lambda: compare.shares_table(compared),
        "Other methods": lambda: other_methods.show(compared),
        "Published": compare.published,
        "Table of models": pins.show,
        "Check a paper": papers.show,
        "Coefficients": lambda: compare.coefficients(compared),
        "Sources and warnings": lambda: compare.sources(compared),
    },
)
