import pandas as pd

from tests.support import ROOT

US = pd.read_csv(ROOT / "data" / "us_quarterly.csv", index_col="period")


def pick(visitor, option, choice):
    visitor.page.locator(f'[class*="st-key-choice-{option}"] input').first.click()
    visitor.page.get_by_role("option", name=choice, exact=True).click()
    return visitor.settle()


def test_from_an_upload_to_a_first_estimate(visit, tmp_path):
    names = {"personal_current_taxes": "Porezi", "unemployment_rate": "Stopa", "real_gdp": "BDP", "m1": "Novčana masa"}
    table = US.loc["1995Q1":"2019Q4", [*names]].rename(columns=names).T.to_csv(sep=";", decimal=",")
    (tmp_path / "racuni.csv").write_text(f"Tablica 1\n\n{table}Izvor: ured\n", encoding="utf-16")
    visitor = visit("data").upload(tmp_path / "racuni.csv", key="upload")
    assert "Read 4 quarterly series, 1995Q1 to 2019Q4. Periods run across row 3." in visitor.text
    assert "choose the causes and two or more indicators in the sidebar" in visitor.text

    visitor.click("Add to “United States example” instead")
    assert visitor.headline.startswith("29 quarterly series")
    visitor.click("Start a new analysis from these instead")
    assert visitor.headline.startswith("4 quarterly series")

    for role, name in (
        ("causes", "Porezi"),
        ("causes", "Stopa"),
        ("indicators", "BDP"),
        ("indicators", "Novčana masa"),
    ):
        visitor.choose(f"model.{role}", name)
    assert "The model is estimated" in visitor.text
    visitor.click("See the estimate")
    assert visitor.traces()
    assert "Read 4 quarterly series" in visitor.go("Data").text


def test_a_refused_file_changes_nothing_until_its_choice_is_made(visit, tmp_path):
    revised = US.astype({"m2": object})
    revised.loc["2003Q2", "m2"] = "![x](picture.png)"
    revised.iloc[[*range(len(US)), *range(40)]].to_csv(tmp_path / "revised.csv")
    visitor = visit()
    before = visitor.headline
    visitor.go("Data").upload(tmp_path / "revised.csv", key="upload")
    assert "1959Q1 is given twice" in visitor.text
    assert "Unsaved work" not in visitor.text

    pick(visitor, "repeated", "First")
    assert "“![x](picture.png)” in “m2” for 2003Q2 (cell R179)" in visitor.text
    assert "Its settings were kept" in visitor.text
    assert "1 series with gaps" in visitor.text
    assert visitor.go("Estimate").headline == before


def test_unknown_words_for_quarters_are_read_as_quarters_with_one_choice(visit, tmp_path):
    rows = [f"{word} {year},{year}.{at}" for year in (2018, 2019) for at, word in enumerate(["Zo", "Bl", "Qu", "Vr"])]
    (tmp_path / "words.csv").write_text("\n".join([",output", *rows]))
    visitor = visit("data").upload(tmp_path / "words.csv", key="upload")
    assert "Each year has the same 4 labels" in visitor.text
    assert "Read 1 quarterly series, 2018Q1 to 2019Q4" in pick(visitor, "frequency", "Quarterly").text


def test_pasted_cells_are_searched_chosen_and_read_again(visit):
    rows = [f"{kind} {number}\t1\t-\t{number}.5" for kind in ("Tax", "Wage") for number in range(60)]
    visitor = visit("data").click("Paste cells")
    visitor.control("paste.cells").locator("textarea").fill("\n".join(["\t2017\t2018\t2019", *rows]))
    visitor.click("Read the cells")
    assert visitor.headline.startswith("120 annual series")
    assert "A dash can mean zero or missing" in visitor.text

    assert visitor.page.get_by_role("tab", name="Series", exact=True).count() == 1

    search = visitor.page.get_by_placeholder("Search this file")
    search.fill("wage")
    search.press("Enter")
    visitor.settle().click("Drop the others")
    assert "60 series with gaps" in visitor.text
    pick(visitor, "dash", "Zero")
    assert visitor.headline.startswith("60 annual series")
    assert "with gaps" not in visitor.text
    assert "A dash can mean" not in visitor.text


def test_an_override_corrects_the_series_in_place(visit, tmp_path):
    (tmp_path / "prices.csv").write_text("period,cpi\nI 2019,1\nII 2019,2\nIII 2019,3\n")
    visitor = visit("data").upload(tmp_path / "prices.csv", key="upload")
    assert visitor.headline.startswith("1 quarterly series")
    assert pick(visitor, "frequency", "Monthly").headline == "1 monthly series, 2019-01 to 2019-03"
