"""Writes the fixtures of the present formats: `python -m tests.analysis.make_fixtures`.

Run it once for each new format version. A released version's fixtures stand for users' files and never change.
"""

import shutil
import tempfile
from pathlib import Path

from shadowecon_app.office import library
from shadowecon_core import run, us_example
from shadowecon_core.analysis.file import format_version, save_analysis
from tests.analysis.cases import everything
from tests.support import REFERENCE

FOLDER = REFERENCE / "formats"


def main():
    FOLDER.mkdir(exist_ok=True)
    analysis = everything()
    save_analysis(analysis, FOLDER / f"analysis-{format_version()}.json")
    run(analysis).share.to_csv(FOLDER / f"analysis-{format_version()}.csv")
    with tempfile.TemporaryDirectory() as scratch:
        saved = library.Library(Path(scratch))
        saved.set_archived(saved.save(us_example(), author="First", entry="archived").entry, True)
        saved.save(analysis.with_model(sign=1), author="First", entry="revised")
        saved.save(analysis, author="Second", entry="revised")
        target = FOLDER / f"library-{len(library.MIGRATIONS)}-format-{format_version()}.sqlite"
        shutil.copyfile(saved.file, target)


if __name__ == "__main__":
    main()
