"""Tables with a row for each period and group: the text, and the series that it gives."""

LONG = {
    "long, firms numbered like years": (
        "firm,year,sales\n" + "\n".join(f"{k},{y},{y - 2017}.5" for k in range(2001, 2009) for y in (2018, 2019)),
        {f"{k} | sales": ["2018", 1.5, 2.5] for k in range(2001, 2009)},
    ),
    "long, codes that look like years": (
        "sector,year,value\nS1311,2018,1\nS1312,2018,3\nS1313,2018,5\nS1311,2019,2",
        {"S1311": ["2018", 1, 2], "S1312": ["2018", 3], "S1313": ["2018", 5]},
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
    "long, groups named like ranges of months": (
        "year,size,value\n2018,1-3,1\n2018,4-6,3\n2019,1-3,2\n2019,4-6,4",
        {"1-3": ["2018", 1, 2], "4-6": ["2018", 3, 4]},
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
}
