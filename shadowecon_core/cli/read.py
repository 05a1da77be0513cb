"""`shadowecon read`."""

import argparse

from shadowecon_core.reading import ReadOptions


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--encoding")


def reading_options(arguments: argparse.Namespace) -> ReadOptions:
    return ReadOptions(encoding=arguments.encoding)
