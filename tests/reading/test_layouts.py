"""Tiny tables of our own making, with invented numbers, in the layouts that agencies and analysts use."""

import pytest

from tests.reading.checks import ROMAN, found, read, said, warnings

LAYOUTS = {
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
    "values that look like years, across": (
        "name,2017,2018,2019\ngdp,2001,2002,2003\nhours,1790,1795,1799",
        {"gdp": ["2017", 2001, 2002, 2003], "hours": ["2017", 1790, 1795, 1799]},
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
    "year in the middle of its quarters": (
        ",,2018,,,,2019,,\n,Q1,Q2,Q3,Q4,Q1,Q2,Q3,Q4\na,1,2,3,4,5,6,7,8",
        {"a": ["2018Q1", 1, 2, 3, 4, 5, 6, 7, 8]},
    ),
    "year given once, newest first": ("y,q,a\n2020,Q2,4\n,Q1,3\n2019,Q4,2\n,Q3,1", {"a": ["2019Q3", 1, 2, 3, 4]}),
    "year above its quarters": ("p,a\n2019,\nQ3,1\nQ4,2\n2020,\nQ1,3", {"a": ["2019Q3", 1, 2, 3]}),
    "year after its quarters": (
        ",Q3,Q4,2018,Q1,Q2,Q3,Q4,2019\na,1,2,10,3,4,5,6,18",
        {"a (annual)": ["2018", 10, 18], "a": ["2018Q3", 1, 2, 3, 4, 5, 6]},
    ),
    "a total among the quarters": (
        ",2018,,,,,2019,\n,I,II,III,IV,Total,I,II\na,1,2,3,4,10,5,6",
        {"a (annual)": ["2018", 10], "a": ["2018Q1", 1, 2, 3, 4, 5, 6]},
    ),
    "quarters numbered under their year": (
        ",2018,,,,2019,\nname,1,2,3,4,1,2\na,1.5,2.5,3.5,4.5,5.5,6.5",
        {"a": ["2018Q1", 1.5, 2.5, 3.5, 4.5, 5.5, 6.5]},
    ),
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
    "long, firms numbered like years": (
        "firm,year,sales\n" + "\n".join(f"{k},{y},{y - 2017}.5" for k in range(2001, 2009) for y in (2018, 2019)),
        {f"{k} | sales": ["2018", 1.5, 2.5] for k in range(2001, 2009)},
    ),
    "long, codes that look like years": (
        "sector,year,value\nS1311,2018,1\nS1312,2018,3\nS1313,2018,5\nS1311,2019,2",
        {"S1311": ["2018", 1, 2], "S1312": ["2018", 3], "S1313": ["2018", 5]},
    ),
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
    "across, with a preamble and a trailing comma": (
        '"Data Source","Indicators",\n\n"Last Updated Date","2019-07-10",\n\n'
        '"Country","Code","Indicator","2016","2017",\n"Aland","ALA","GDP","","1.5E+15",\n"Bland","BLA","GDP","2","3",',
        {"Aland | ALA | GDP": ["2017", 1.5e15], "Bland | BLA | GDP": ["2016", 2, 3]},
    ),
    "across, years with codes": (
        "Series,Country,2018 [YR2018],2019 [YR2019]\nGDP,Aland,..,2\nGDP,Bland,3,4\n,,,\nData from database: X,,,",
        {"GDP | Aland": ["2019", 2], "GDP | Bland": ["2018", 3, 4]},
    ),
    "across, keys in one cell, flags": (
        "unit,geo\\time\t2020Q1 \t2019Q4 \nPC,AT\t5.2 bu\t: \nPC,BE\t5.3 \t5.8 e",
        {"PC,AT": ["2020Q1", 5.2], "PC,BE": ["2019Q4", 5.8, 5.3]},
    ),
    "across, a column of flags after each period": (
        "Dataset:,Jobless\nLast updated:,14/04/2025 23:00\n\nUnit,,Persons\nSex,,Total\n\nTIME,2018,,2019,\n"
        "GEO (Labels),,,,\nAland,1,b,2,\nBland,:,,4,p\n\nSpecial value\n:,not available",
        {
            "Aland | Jobless | Persons | Sex: Total": ["2018", 1, 2],
            "Bland | Jobless | Persons | Sex: Total": ["2019", 4],
        },
    ),
    "across, a row of flags after each series": (
        "Libellé;idBank;Dernière mise à jour;Période;2019-T4;2020-T1\nTaux A;00151;20/12/2023 12:00;;6.7;6.8\n"
        "Codes;;;;A;P\nTaux B;00152;21/11/2023 12:00;;5.6;5.7\nCodes;;;;A;A",
        {"Taux A | 00151": ["2019Q4", 6.7, 6.8], "Taux B | 00152": ["2019Q4", 5.6, 5.7]},
    ),
    "across, periods inside the headings": (
        '"Kod";"Nazwa";"I kwartał;ogółem;2004;[%]";"II kwartał;ogółem;2004;[%]";'
        '"I kwartał;15-24 lata;2004;[%]";"II kwartał;15-24 lata;2004;[%]";\n0000000;"POLSKA";19,0;17,6;1,5;2,5;',
        {
            "0000000 | POLSKA | ogółem [%]": ["2004Q1", 19, 17.6],
            "0000000 | POLSKA | 15-24 lata [%]": ["2004Q1", 1.5, 2.5],
        },
    ),
    "across, periods at the end of the headings": (
        "region,gdp_2018,gdp_2019,tax_2018,tax_2019\nNorth,1,2,3,4",
        {"North | gdp": ["2018", 1, 2], "North | tax": ["2018", 3, 4]},
    ),
    "across, a leftover index and Roman months": (
        ",OPIS,III. 2000.,IV. 2000.,V. 2000.\n0,bruto,4790,4770,4845\n1,neto,3191,3179,3303",
        {"bruto": ["2000-03", 4790, 4770, 4845], "neto": ["2000-03", 3191, 3179, 3303]},
    ),
    "across, labels repeated under headings": (
        ",2018,2019\nCurrent prices\nGDP,1,2\nConstant prices\nGDP,3,4\nDeflator,5,6",
        {"Current prices | GDP": ["2018", 1, 2], "Constant prices | GDP": ["2018", 3, 4], "Deflator": ["2018", 5, 6]},
    ),
    "across, the labels on the right": (
        "1398,1397,شرح\n2,1,تولید\n4,3,مالیات",
        {"تولید": ["2018", 1, 2], "مالیات": ["2018", 3, 4]},
    ),
    "across, values that look like months": (
        "name,2016,2017,2018,2019\na,1.2,2.2,3.2,4.2\nb,1,2,3,4",
        {"a": ["2016", 1.2, 2.2, 3.2, 4.2], "b": ["2016", 1, 2, 3, 4]},
    ),
    "across, a label given once": (
        ",,2019K1,2019K2\nmen,young,1,2\n,old,3,4\nwomen,young,5,6",
        {"men | young": ["2019Q1", 1, 2], "men | old": ["2019Q1", 3, 4], "women | young": ["2019Q1", 5, 6]},
    ),
    "across, a period over several columns": (
        ",2018,,2019,\n,men,women,men,women\nrate,1,2,3,4",
        {"rate | men": ["2018", 1, 3], "rate | women": ["2018", 2, 4]},
    ),
    "across, stacked with other years": (
        "Output,2017,2018,2019\na,1,2,3\n\nPrices,2014,2015,2016\nb,4,5,6",
        {"a": ["2017", 1, 2, 3], "b": ["2014", 4, 5, 6]},
    ),
    "across, stacked without a gap": (
        "Output,2016,2017,2018,2019\na,1,2,3,4\nPrices,2013,2014,2015,2016\nb,4,5,6,7",
        {"a": ["2016", 1, 2, 3, 4], "b": ["2013", 4, 5, 6, 7]},
    ),
    "across, carried on below": (
        ",2016,2017\na,1,2\nb,5,6\n\n,2018,2019\na,3,4\nb,7,8",
        {"a": ["2016", 1, 2, 3, 4], "b": ["2016", 5, 6, 7, 8]},
    ),
    "across, a column of estimates' start": (
        "ISO,Subject,Units,2017,2018,2019,Estimates Start After\n"
        'AAA,GDP,bn,"1,200.5",n/a,3,2018\nBBB,GDP,bn,4,5,6,2017',
        {"AAA | GDP | bn": ["2017", 1200.5, None, 3], "BBB | GDP | bn": ["2017", 4, 5, 6]},
    ),
    "across, units under the periods": (
        '"Output 1"\n"Frequency: Quarterly"\n\n"Geography","Canada",""\n"Estimates","Q3 2019","Q4 2019"\n,"Dollars",\n'
        '"Spending","1,234,567","1,240"\n\nFootnotes:\n1,"Seasonally adjusted."',
        {"Spending": ["2019Q3", 1234567, 1240]},
    ),
    "long, with a decoy date and flags": (
        "DATAFLOW,LAST UPDATE,freq,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\nX:Y,04/08/23 23:00:00,Q,DE,2019-Q4,1,\n"
        "X:Y,04/08/23 23:00:00,Q,DE,2020-Q1,2,p\nX:Y,04/08/23 23:00:00,Q,FR,2019-Q4,3,p",
        {"X:Y | DE": ["2019Q4", 1, 2], "X:Y | FR": ["2019Q4", 3]},
    ),
    "long, codes and labels, numbers that describe": (
        "AREA,Area,TIME_PERIOD,Time period,OBS_VALUE,Observation value,UNIT_MULT,DECIMALS,BASE_PER\n"
        "POL,Poland,2019-02,,2,,0,1,2015\nFRA,France,2019-01,,3,,6,2,2010\nPOL,Poland,2019-01,,1,,0,2,2015",
        {"POL | Poland": ["2019-01", 1, 2], "FRA | France": ["2019-01", 3]},
    ),
    "long, series that do not overlap": (
        "series,period,value\nold,2016,1\nold,2017,2\nnew,2018,3\nnew,2019,4",
        {"old": ["2016", 1, 2], "new": ["2018", 3, 4]},
    ),
    "long, many descriptive columns": (
        "REF_DATE,GEO,Estimates,UOM,UOM_ID,SCALAR_ID,VECTOR,COORDINATE,VALUE,STATUS,DECIMALS\n"
        + "\n".join(
            f"2019-{m:02},Canada,{name},Dollars,81,6,v{k},1.{k},{m + k},,0"
            for m in (1, 4, 7)
            for k, name in enumerate(["GDP", "Tax"], 1)
        ),
        {
            "Canada | GDP | Dollars | 81 | v1 | 1.1": ["2019Q1", 2, 5, 8],
            "Canada | Tax | Dollars | 81 | v2 | 1.2": ["2019Q1", 3, 6, 9],
        },
    ),
    "long, the quarter as one of the dimensions": (
        "time;variable;code;label;value;value_unit\n2019;QUARTG;QUART3;3. Quartal;1,5;EUR\n"
        "2019;QUARTG;QUART4;4. Quartal;2,5;EUR\n2020;QUARTG;QUART1;1. Quartal;3,5;EUR",
        {"QUARTG | EUR": ["2019Q3", 1.5, 2.5, 3.5]},
    ),
    "long, a thirteenth month": (
        "series_id\tyear\tperiod\tvalue\tfootnote_codes\nLN1\t2019\tM11\t1\t\nLN1\t2019\tM12\t2\t\nLN1\t2019\tM13\t9\t",
        {"LN1 (annual)": ["2019", 9], "LN1": ["2019-11", 1, 2]},
    ),
    "long, groups and several values": (
        "sector,year,sales,wages\nA,2018,1,5\nB,2018,3,7\nA,2019,2,6\nB,2019,4,8",
        {
            "A | sales": ["2018", 1, 2],
            "B | sales": ["2018", 3, 4],
            "A | wages": ["2018", 5, 6],
            "B | wages": ["2018", 7, 8],
        },
    ),
    "long, groups numbered like quarters": (
        "year,sector,sales\n" + "\n".join(f"{y},{k},{y - 2000 + k / 10}" for y in (2018, 2019) for k in range(1, 5)),
        {f"{k} | sales": ["2018", 18 + k / 10, 19 + k / 10] for k in range(1, 5)},
    ),
    "long, groups named like months": (
        "year,aggregate,value\n2018,M1,1\n2018,M2,3\n2019,M1,2\n2019,M2,4",
        {"M1": ["2018", 1, 2], "M2": ["2018", 3, 4]},
    ),
    "long, groups that are codes and words": (
        "nace,period,x\n10,2018,1.5\n11,2018,3.5\nC,2018,5.5\n10,2019,2.5\n11,2019,4.5\nC,2019,6.5",
        {"10 | x": ["2018", 1.5, 2.5], "11 | x": ["2018", 3.5, 4.5], "C | x": ["2018", 5.5, 6.5]},
    ),
    "long, the group given once": (
        "region,year,x\nNorth,2018,1\n,2019,2\nSouth,2018,3\n,2019,4",
        {"North | x": ["2018", 1, 2], "South | x": ["2018", 3, 4]},
    ),
    "long, the label after the value": (
        "date,value,id\n2018,1,a\n2018,3,b\n2019,2,a\n2019,4,b",
        {"a": ["2018", 1, 2], "b": ["2018", 3, 4]},
    ),
    "long, several frequencies": (
        "geo,freq,TIME_PERIOD,OBS_VALUE\nHR,A,2019,9\nHR,Q,2019-Q1,1\nHR,Q,2019-Q2,2",
        {"HR (annual)": ["2019", 9], "HR": ["2019Q1", 1, 2]},
    ),
    "two calendars": (
        "Year (Iranian),Year (Western),Inflation %\n1316,1937-1938,21.2\n1317,1938-1939,8.8\n,,\nSource: bank,,",
        {"Inflation %": ["1937", 21.2, 8.8]},
    ),
    "Solar Hijri years above their months": (
        "Year,total\n1397,9\nبهمن,1\nاسفند,2\n1398,\nفروردين,3\nارديبهشت,4",
        {"total (annual)": ["2018", 9], "total": ["2019-02", 1, 2, 3, 4]},
    ),
    "Solar Hijri years over their seasons": (
        ",۱۳۹۷,,۱۳۹۸,\nشرح,پاییز,زمستان,بهار,تابستان\nتولید,۱۲٫۵,۱۳/۵,۱٬۲۰۰,۱۵",
        {"تولید": ["2018Q4", 12.5, 13.5, 1200, 15]},
    ),
    "aligned by spaces": (
        "      a    b\n2019Q1  1.5  3\n2019Q2  2.5  4",
        {"a": ["2019Q1", 1.5, 2.5], "b": ["2019Q1", 3, 4]},
    ),
    "a Markdown table": ("| year | a |\n|---|---|\n| 2018 | 1 |\n| 2019 | 2 |", {"a": ["2018", 1, 2]}),
    "each line in one cell": ('"year,a"\n"2018,1"\n"2019,2"', {"a": ["2018", 1, 2]}),
    "a declared separator": ("sep=;\nyear;a\n2018;1,5\n2019;2", {"a": ["2018", 1.5, 2]}),
}


@pytest.mark.parametrize(("text", "expected"), LAYOUTS.values(), ids=LAYOUTS)
def test_layout(text, expected):
    assert found(read(text)) == expected


def test_a_clean_table_needs_no_remark():
    assert read("period,a,b\n2019Q1,1.234,\n2019Q2,2.345,3").notes == ()


def test_numbers_without_a_period_are_reported():
    reading = read("period,a\n2019Q1,1\n2019Q5,2\n2019Q3,3\nTotal,6")
    assert found(reading) == {"a": ["2019Q1", 1, None, 3]}
    assert "row 3 (“2019Q5”) and row 5 (“Total”)" in warnings(reading)["skipped"]


def test_a_mistyped_first_period_is_reported():
    assert "“2O19Q1”" in warnings(read("period,a\n2O19Q1,1\n2019Q2,2\n2019Q3,3"))["skipped"]
    assert "“2010-2015”" in warnings(read("name,2010-2015,2018,2019\na,9,1,2"))["skipped"]


def test_numbered_names_are_not_years():
    names = [f"item {number}" for number in range(2500)]
    rows = (["period", *names], ["2019Q1", *["1.5"] * 2500], ["2019Q2", *["2.5"] * 2500])
    assert [*found(read("\n".join(map(",".join, rows))))] == names


def test_cumulative_ranges_are_not_taken_for_quarters():
    reading = read("p,a\nI-III 2019,1\nI-VI 2019,3\nI-IX 2019,6\nI-XII 2019,10")
    assert found(reading) == {"a (annual)": ["2019", 10], "a": ["2019Q1", 1]}
    assert "I-VI 2019" in warnings(reading)["skipped"]


def test_what_is_skipped_is_named():
    text = said(read("My title\nperiod,a,empty,remark\n2019Q1,1,,fine\n2019Q2,2,,\nA footnote"))
    assert all(f"“{word}”" in text for word in ("My title", "empty", "remark", "A footnote"))


def test_columns_of_one_name_are_both_kept():
    reading = read("year,a,a\n2018,1,3\n2019,2,4")
    assert found(reading) == {"a (column B)": ["2018", 1, 2], "a (column C)": ["2018", 3, 4]}
    assert "names" in warnings(reading)


def test_periods_both_ways_are_a_stated_choice():
    text = "x,2020Q1,2020Q2\n2019Q1,1,2\n2019Q2,3,4"
    assert "orientation" in warnings(read(text))
    assert found(read(text))["2020Q1"] == ["2019Q1", 1, 3]
    assert found(read(text, orientation="across"))["2019Q1"] == ["2020Q1", 1, 2]
