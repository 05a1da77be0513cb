"""Tables with periods down a column, and a column for each series: the text, and the series that it gives."""

from tests.reading.checks import ROMAN

DOWN = {
    "plain": (
        "period,gdp,m1\n2019Q4,1.5,7\n2020Q1,2.5,8",
        {"gdp": ["2019Q4", 1.5, 2.5], "m1": ["2019Q4", 7, 8]},
    ),
    "periods last, newest first": ("b,a,date\n4,2,2020Q1\n3,1,2019Q4", {"b": ["2019Q4", 3, 4], "a": ["2019Q4", 1, 2]}),
    "no header": ("2019Q1,1,3\n2019Q2,2,4", {"column B": ["2019Q1", 1, 2], "column C": ["2019Q1", 3, 4]}),
    "no header, one series": ("2019Q1,1\n2019Q2,2", {"table": ["2019Q1", 1, 2]}),
    "one row": ("year,a\n2019,5", {"a": ["2019", 5]}),
    "a column called value": (
        "DATE,VALUE\n2019-01-01,1\n2019-04-01,.\n2019-07-01,3",
        {"VALUE": ["2019Q1", 1, None, 3]},
    ),
    "value beside other series": (
        "year,value,volume\n2018,1,5\n2019,2,6",
        {"value": ["2018", 1, 2], "volume": ["2018", 5, 6]},
    ),
    "names that look like markers or periods": (
        "year,X,I,M1,M2,M3,Y,T,NA\n2018,1,2,3,4,5,6,7,8\n2019,2,3,4,5,6,7,8,9",
        {name: ["2018", at, at + 1] for at, name in enumerate(["X", "I", "M1", "M2", "M3", "Y", "T", "NA"], 1)},
    ),
    "values that look like years": (
        "gdp,period,hours\n2001,2019Q1,1790\n2002,2019Q2,1795 p\n2003,2019Q3,1799\n2004,2019Q4,1810",
        {"gdp": ["2019Q1", 2001, 2002, 2003, 2004], "hours": ["2019Q1", 1790, 1795, 1799, 1810]},
    ),
    "a seasonal dummy and a trend": (
        "year,dummy,trend\n2016,1,1\n2017,2,2\n2018,3,3\n2019,4,4",
        {"dummy": ["2016", 1, 2, 3, 4], "trend": ["2016", 1, 2, 3, 4]},
    ),
    "a constant label and remarks": (
        "country,period,gdp,remark\nHR,2019Q1,1,\nHR,2019Q2,2,revised\nHR,2019Q3,3,",
        {"gdp": ["2019Q1", 1, 2, 3]},
    ),
    "titles, units, a dated title and footnotes": (
        """
        National accounts
        2024-05-01
        Source,Our office

        ,Output,Money
        period,gdp,m1
        ,bn,%
        2019Q1,1,3

        2019Q2,2,4
        Notes:
        2019 is provisional
        2024-06-01
        """,
        {"Output | gdp": ["2019Q1", 1, 2], "Money | m1": ["2019Q1", 3, 4]},
    ),
    "units beside the word for the period": (
        ",GDP,CPI\nYear,bn,%\n2018,1,3\n2019,2,4",
        {"GDP | bn": ["2018", 1, 2], "CPI | %": ["2018", 3, 4]},
    ),
    "headings over several columns": (
        "Rok;Eksport;;Import;\n;towary;usługi;towary;usługi\n1;2;3;4;5\n2018;1;2;3;4\n2019;5;6;7;8",
        {
            "Eksport | towary": ["2018", 1, 5],
            "Eksport | usługi": ["2018", 2, 6],
            "Import | towary": ["2018", 3, 7],
            "Import | usługi": ["2018", 4, 8],
        },
    ),
    "rows of numbers under the header": (
        "sasdate,A,B\nfactors,0,1\ntransform,5,2\n3/1/2019,1,3\n6/1/2019,2,4\n,,",
        {"A": ["2019Q1", 1, 2], "B": ["2019Q1", 3, 4]},
    ),
    "two columns of time, short rows": (
        '"DATE","TIME PERIOD","a (K.1)","a (K.2)"\n"2019-03-31","2019Q1","1"\n"2019-06-30","2019Q2","2","3"',
        {"a (K.1)": ["2019Q1", 1, 2], "a (K.2)": ["2019Q2", 3]},
    ),
    "date, year and quarter together": (
        "year,quarter,date,a\n2019,4,2019-10-01,1\n2020,1,2020-01-01,2",
        {"a": ["2019Q4", 1, 2]},
    ),
    "year and quarter as numbers": ("year,q,a\n2019,3,1\n2019,4,2\n2020,1,3", {"a": ["2019Q3", 1, 2, 3]}),
    "year and month as numbers": ("a,month,year\n1,1,2019\n2,2,2019\n3,3,2019", {"a": ["2019-01", 1, 2, 3]}),
    "year given once": (
        "Godina;Tromjesečje;BDP\n2019.;III.;1\n;IV.;2\n2020.;I.;3\n;II.;4",
        {"BDP": ["2019Q3", 1, 2, 3, 4]},
    ),
    "year given once, in the same cell": (
        "x,a\n1995   VII-IX,1\nX-XII,2\n1996   I-III,3\nIV-VI,4",
        {"a": ["1995Q3", 1, 2, 3, 4]},
    ),
    "year given once, newest first": ("y,q,a\n2020,Q2,4\n,Q1,3\n2019,Q4,2\n,Q3,1", {"a": ["2019Q3", 1, 2, 3, 4]}),
    "year above its quarters": ("p,a\n2019,\nQ3,1\nQ4,2\n2020,\nQ1,3", {"a": ["2019Q3", 1, 2, 3]}),
    "years, quarters and months stacked": (
        '"Title","Rate: %"\n"CDID","ABCD"\n"Release date","14-06-2022"\n"Important notes",\n'
        '"2018","4"\n"2019","5"\n"2019 Q3","6"\n"2019 Q4","7"\n"2019 NOV","8"\n"2019 DEC","9"',
        {
            "Rate: % | ABCD (annual)": ["2018", 4, 5],
            "Rate: % | ABCD": ["2019Q3", 6, 7],
            "Rate: % | ABCD (monthly)": ["2019-11", 8, 9],
        },
    ),
    "a block of description over each column": (
        """
        ,Output ;,Prices ;
        Unit,$ Millions,Index Numbers
        Data Type,DERIVED,INDEX
        Frequency,Quarter,Quarter
        Collection Month,3,3
        Series Start,Sep-2019,Sep-2019
        Series End,Mar-2020,Mar-2020
        No. Obs,3,3
        Series ID,A1X,A2Y
        Sep-2019,1,4
        Dec-2019,2,5
        Mar-2020,3,6
        """,
        {"Output ; | $ Millions | A1X": ["2019Q3", 1, 2, 3], "Prices ; | Index Numbers | A2Y": ["2019Q3", 4, 5, 6]},
    ),
    "a column of flags after each series": (
        '"";BB.Q.X;BB.Q.X_FLAGS\n"";Output;\nEinheit;Euro;\nDezimalstellen;1;\nStand vom;01.02.2024 08:00:00 Uhr;\n'
        '2019-Q3;1,5;\n2019-Q4;.;Kein Wert vorhanden\n2020-Q1;2,5;Vorläufiger Wert\n"";Bemerkung: revidiert.',
        {"BB.Q.X | Output | Euro": ["2019Q3", 1.5, None, 2.5]},
    ),
    "year and month in unnamed columns": (
        "Table 1\nPrices;;;\n;;Index;Change\n;;2015=100;in (%)\n1991;November;64,0;.\n1991;Dezember;64,3;+0,5\n"
        "1992;Januar;64,1;-0,3\n1992;Februar;...;...\n______\n© Office",
        {"Index | 2015=100": ["1991-11", 64, 64.3, 64.1], "Change | in (%)": ["1991-12", 0.5, -0.3]},
    ),
    "years by quarters": (
        "Output\nYear,Q1,Q2,Q3,Q4,Annual\n2018,1,2,3,4,10\n2019,5,6,,,",
        {"Output": ["2018Q1", 1, 2, 3, 4, 5, 6], "Annual": ["2018", 10]},
    ),
    "years by months, under a title that names a year": (
        "Years:,2018 to 2019\n\nYear,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec\n2018,,,,,,,,,,,1,2\n2019,3,4",
        {"Years: 2018 to 2019": ["2018-11", 1, 2, 3, 4]},
    ),
    "a leftover column of row numbers": (",period,a\n0,2019Q1,1.5\n1,2019Q2,2.5", {"a": ["2019Q1", 1.5, 2.5]}),
    "months by years": (
        "Month,2018,2019\n" + "\n".join(f"{m},{at}.5,{at + 12}.5" for at, m in enumerate(ROMAN)),
        {"table": ["2018-01", *(at + 0.5 for at in range(24))]},
    ),
    "quarterly beside monthly": (
        "date,m,q\n" + "\n".join(f"2019-{m:02}-01,{m}.5,{m if m % 3 == 1 else ''}" for m in range(1, 13)),
        {"m": ["2019-01", *(m + 0.5 for m in range(1, 13))], "q": ["2019Q1", 1, 4, 7, 10]},
    ),
    "tables side by side": (
        "date,a,,date,b\n2019Q1,1,,2017,5\n2019Q2,2,,2018,6\n2019Q3,3,,,",
        {"a": ["2019Q1", 1, 2, 3], "b": ["2017", 5, 6]},
    ),
    "tables side by side, periods after values": (
        "a,date,b,date\n1,2019Q1,5,2018Q1\n2,2019Q2,6,2018Q2",
        {"a": ["2019Q1", 1, 2], "b": ["2018Q1", 5, 6]},
    ),
    "years beside quarters, with no gap and an unknown heading": (
        "Jahreswerte,a,,b\n2001,1.5,2010Q1,5\n2002,2.5,2010Q2,6\n2003,3.5,2010Q3,7\n2004,4.5,2010Q4,8\n,,2011Q1,9",
        {"a": ["2001", 1.5, 2.5, 3.5, 4.5], "b": ["2010Q1", 5, 6, 7, 8, 9]},
    ),
    "a count of the years, headed time": (
        "time,unit,year,y\n" + "".join(f"{y - 2016},{u},{y},{y - 2016}.5\n" for u in "AB" for y in (2017, 2018, 2019)),
        {"A | y": ["2017", 1.5, 2.5, 3.5], "B | y": ["2017", 1.5, 2.5, 3.5]},
    ),
    "tables stacked": (
        "year,a,b\n2018,1,3\n2019,2,4\n\nyear,c,d\n2017,5,7\n2018,6,8",
        {"a": ["2018", 1, 2], "b": ["2018", 3, 4], "c": ["2017", 5, 6], "d": ["2017", 7, 8]},
    ),
    "the header repeated": ("year,a\n2016,1\n2017,2\nyear,a\n2018,3", {"a": ["2016", 1, 2, 3]}),
    "stacked tables with titles": (
        "Current\nyear,a\n2018,1\n2019,2\n\nConstant\nyear,a\n2018,3\n2019,4",
        {"Current | a": ["2018", 1, 2], "Constant | a": ["2018", 3, 4]},
    ),
    "runs of rows with titles": (
        "period,a,b\nLevel\n2019Q1,1,3\n2019Q2,2,4\nChange\n2019Q1,5,7\n2019Q2,6,8",
        {
            "Level | a": ["2019Q1", 1, 2],
            "Change | a": ["2019Q1", 5, 6],
            "Level | b": ["2019Q1", 3, 4],
            "Change | b": ["2019Q1", 7, 8],
        },
    ),
    "two calendars": (
        "Year (Iranian),Year (Western),Inflation %\n1316,1937-1938,21.2\n1317,1938-1939,8.8\n,,\nSource: bank,,",
        {"Inflation %": ["1937", 21.2, 8.8]},
    ),
    "Solar Hijri years above their months": (
        "Year,total\n1397,9\nبهمن,1\nاسفند,2\n1398,\nفروردين,3\nارديبهشت,4",
        {"total (annual)": ["2018", 9], "total": ["2019-02", 1, 2, 3, 4]},
    ),
    "aligned by spaces": (
        "      a    b\n2019Q1  1.5  3\n2019Q2  2.5  4",
        {"a": ["2019Q1", 1.5, 2.5], "b": ["2019Q1", 3, 4]},
    ),
    "aligned by spaces, with spaces in the cells": (
        "period   Real GDP  M1\n2019 Q1  1 234     3\n2019 Q2  1 250     4",
        {"Real GDP": ["2019Q1", 1234, 1250], "M1": ["2019Q1", 3, 4]},
    ),
    "a series with a word for time as its name": (
        "period,data\n2019Q1,200\n2019Q2,500",
        {"data": ["2019Q1", 200, 500]},
    ),
    "a Markdown table": ("| year | a |\n|---|---|\n| 2018 | 1 |\n| 2019 | 2 |", {"a": ["2018", 1, 2]}),
    "each line in one cell": ('"year,a"\n"2018,1"\n"2019,2"', {"a": ["2018", 1, 2]}),
    "a declared separator": ("sep=;\nyear;a\n2018;1,5\n2019;2", {"a": ["2018", 1.5, 2]}),
}
