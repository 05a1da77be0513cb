"""pdflatex stops at no character of a name."""

import subprocess
import unicodedata

from shadowecon_app.reports.latex_document import document, latex_text
from tests.support import program

NAMES = "Thuế thu nhập, Nước, Tổng, Əlavə dəyər, μ ≈ 3, Ħamrun, Oʻzbek, CO₂, Țară, Φόρος, مالیات‌ها, Налог, 税, 💰"


def compiled(text, folder):
    body = latex_text(text)
    (folder / "names.tex").write_bytes(document(rf"\section*{{{body[:200].rsplit(' ', 1)[0]}}} {body}"))
    command = [program("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", "names"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    return (folder / "names.tex").read_text(encoding="utf-8")


def test_names_in_many_languages_compile_whether_accents_are_composed_or_not(tmp_path):
    source = compiled(NAMES, tmp_path)
    assert compiled(unicodedata.normalize("NFD", NAMES), tmp_path) == source
    assert r"$\mu$ $\approx$ 3" in source
    assert r"\fallback{ế}{1EBF}{\'{\^{e}}}" in source
    assert r"\fallback{税}{7A0E}{{[U+7A0E]}}" in source
    assert "Φόρος" in source  # a word is left to an engine that has a font for it


def test_every_latin_and_greek_letter_accent_and_sign_compiles(tmp_path):
    blocks = [range(0x80, 0x500), range(0x1E00, 0x2300), range(0xFB00, 0xFB07), range(0xFEFF, 0xFF60), [0xD800]]
    assert "U+0416" in compiled(" ".join(chr(code) for block in blocks for code in block), tmp_path)
