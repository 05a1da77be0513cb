"""Tables with periods across a row, and a row for each series: the text, and the series that it gives."""

ACROSS = {
    "values that look like years, across": (
        "name,2017,2018,2019\ngdp,2001,2002,2003\nhours,1790,1795,1799",
        {"gdp": ["2017", 2001, 2002, 2003], "hours": ["2017", 1790, 1795, 1799]},
    ),
    "year in the middle of its quarters": (
        ",,2018,,,,2019,,\n,Q1,Q2,Q3,Q4,Q1,Q2,Q3,Q4\na,1,2,3,4,5,6,7,8",
        {"a": ["2018Q1", 1, 2, 3, 4, 5, 6, 7, 8]},
    ),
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
    "across, ranges of months by number, under a fiscal title": (
        "Fiscal balance;2022;;2023\n;07-09;10-12;01-03\na;1,5;2,5;3,5",
        {"a": ["2022Q3", 1.5, 2.5, 3.5]},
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
    "across, a row that numbers the columns": ("Item,2016,2017\n1,2,3\ngdp,1.5,2.5", {"gdp": ["2016", 1.5, 2.5]}),
    "across, no values in the first year": (
        ",2018,,,,2019,,,,2020\n,I,II,III,IV,I,II,III,IV,I\ng,,,,,5.5,6.5,7.5,8.5,9.5",
        {"g": ["2019Q1", 5.5, 6.5, 7.5, 8.5, 9.5]},
    ),
    "across, sums since January among the quarters": (
        ",2019Q1,2019Q2,6M 2019,2019Q3,9M 2019\na,1,2,3,4,7",
        {"a": ["2019Q1", 1, 2, 4]},
    ),
    "quarters by years, in two sections": (
        "Prices,2018,2019\nLevel\nQ1,1,5\nQ2,2,6\nQ3,3,7\nQ4,4,8\nChange\nQ3,1.5,\nQ4,2.5,",
        {"Level | Prices": ["2018Q1", 1, 2, 3, 4, 5, 6, 7, 8], "Change | Prices": ["2018Q3", 1.5, 2.5]},
    ),
    "across, two levels of headings": (
        ",2018,2019\nCurrent\nFarms\nCrops,1,2\nMines\nCoal,3,4\nConstant\nFarms\nCrops,5,6\nMines\nCoal,7,8",
        {
            "Current | Crops": ["2018", 1, 2],
            "Current | Coal": ["2018", 3, 4],
            "Constant | Crops": ["2018", 5, 6],
            "Constant | Coal": ["2018", 7, 8],
        },
    ),
    "the first months by years": (
        "Precios,2018,2019\nEnero,1,4\nFebrero,2,5\nMarzo,3,6",
        {"Precios": ["2018-01", 1, 2, 3, *[None] * 9, 4, 5, 6]},
    ),
    "the last months of quarters by years": (
        "Debt,2018,2019\nMar,1,5\nJun,2,6\nSep,3,7\nDec,4,8",
        {"Debt": ["2018Q1", 1, 2, 3, 4, 5, 6, 7, 8]},
    ),
    "across, continued under a title that says so": (
        "Table 1\n,2016,2017\na,1.5,2.5\n\nTable 1 (continued)\n,2018,2019\na,3.5,4.5",
        {"a": ["2016", 1.5, 2.5, 3.5, 4.5]},
    ),
    "a table across under one that runs down": (
        "year,a\n2018,1.5\n2019,2.5\n\n,2019Q1,2019Q2\nb,3.5,4.5",
        {"a": ["2018", 1.5, 2.5], "b": ["2019Q1", 3.5, 4.5]},
    ),
    "Solar Hijri years over their seasons": (
        ",۱۳۹۷,,۱۳۹۸,\nشرح,پاییز,زمستان,بهار,تابستان\nتولید,۱۲٫۵,۱۳/۵,۱٬۲۰۰,۱۵",
        {"تولید": ["2018Q4", 12.5, 13.5, 1200, 15]},
    ),
}
