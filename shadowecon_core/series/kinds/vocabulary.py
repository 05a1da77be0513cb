"""What labels say about a series, in the languages of the larger statistics offices and in the agencies' codes.

Terms are separated by commas. A term matches whole words, whatever their case and accents. A star stands for the rest
of a word, so "porez*" finds "porezi" and "*steuer*" finds "Lohnsteuer".
"""

import re
from functools import cache
from typing import Literal

from shadowecon_core.text import without_accents

Subject = Literal[
    "exchange", "prices", "interest", "unemployment", "participation", "self_employment", "contributions",
    "indirect_tax", "vat", "direct_tax", "tax", "public_employment", "public_spending", "revenue", "hours", "wages",
    "employment", "electricity", "cash", "narrow_money", "broad_money", "per_head", "population", "consumption",
    "stock", "flow", "gdp", "income",
]  # fmt: skip

SUBJECTS: dict[Subject, str] = {  # the first that matches is taken, so "taxes, % of GDP" is a tax
    "exchange": "exchange rate*, taux de change, wechselkurs*, tipo de cambio, tasso di cambio, tecaj*, kurs, reer, "
    "курс, نرخ ارز",
    "prices": "cpi*, hicp, ppi, *deflat*, deflact*, price*, inflat*, inflac*, inflaz*, ipc, ipch, ipca, inpc, prix, "
    "*preis*, vpi, hvpi, precio*, preco*, prezz*, *prijs*, *prijzen, cijen*, cen, ceny, cena, preturi*, kpi, "
    "*pris*dex, tufe, fiyat*, arindex, ihk, gdpdef, gdpctpi, pcectpi, cp00, ипц, цен, цены, дефлятор*, инфляц*, "
    "قیمت, بهای, تورم, الأسعار, *物価*, *价格*, defl, *hintaindeksi, τιμων",
    "interest": "interest, yield*, treasury bill*, *zins*, interet*, interes, juros, kamat*, procentow*, fedfunds, "
    "tb3ms, mcby, euribor, faiz*, بهره",
    "unemployment": "unemp*, jobless*, unrate, une rt, pc act, chomage, chomeur*, arbeitslos*, erwerbslos*, "
    "desemple*, desempreg*, desocupa*, paro, parados, disoccupa*, werkloos*, werkloz*, nezaposl*, brezposel*, "
    "bezrobo*, nezamestn*, somaj*, issiz*, arbetslos*, munkanelkul*, pengangguran, безработ*, безробіт*, بیکار*, "
    "البطالة, *失業*, *失业*, ur, tyottom*, ανεργι*",
    "participation": "participa*, civpart, lfpr, activity rate, taux d activite, erwerbsquote, tasa de actividad, "
    "tasso di attivita, stopa aktivnosti, aktywnosci zawodowej, katilim*, katilma, مشارکت",
    "self_employment": "self employ*, selfemploy*, non salarie*, independants, selbst*ndig*, autonomos, "
    "cuenta propia, samozaposl*, samozatrudn*, самозанят*",
    "contributions": "contribution*, social security, cotisation*, *beitrag*, *beitraeg*, sozialabgab*, cotizacion*, "
    "contribuic*, contribucion*, contributi*, premies, doprinos*, prispevk*, skladk*, pojistne*, d61, взнос*, "
    "بیمه, ssc, primleri, *turvamaks*, εισφορ*",
    "indirect_tax": "indirect*, indirekt*, indirett*, indiret*, taxes on prod*, taxes less subsid*, d2, d21, d21x31, "
    "impots sur les produits, impots sur la production, gutersteuer*, produktionsabgab*, sobre los productos, "
    "neizravn*, porezi na proizvod*, posredni*, neprim*, dolayli, косвенн*, غیر مستقیم, غیرمستقیم, *間接税*, "
    "taxes on goods, itax, taxind, importabgab*, impuesto* sobre la produccion, sobre produtos, dane z produktu, "
    "налог* на продукт*, valillis*, εμμεσ*",
    "vat": "vat, value added tax*, sales tax*, excise*, gst, tva, iva, mwst, mehrwertsteuer*, umsatzsteuer*, btw, "
    "pdv, ddv, dph, kdv, moms, trosarin*, akcyz*, d211, ндс, акциз*",
    "direct_tax": "direct tax*, income tax*, personal * tax*, personal tax*, corporat* tax*, taxes on income, "
    "impot* direct*, impot* sur le revenu, impot* sur les societes, direkte* steuer*, lohnsteuer*, "
    "einkommensteuer*, korperschaftsteuer*, impuesto* direct*, irpf, imposto* diret*, impost* dirett*, irpef, "
    "izravn*, porez* na dohodak, porez* na dobit, bezposredni*, dochodow*, pit, cit, d5, d51, ндфл, "
    "прямые налог*, مالیات* مستقیم, *直接税*, dtax, taxdir, impot* courants, vermogensteuer*, sobre la renta, "
    "de renda, gelir vergisi, dane z prijmu, налог* на доход*, مالیات های مستقیم, valittom*, αμεσ*",
    "tax": "tax, taxes, taxation, taxe, impot*, prelevement*, fiscal burden, *steuer*, impuesto*, tribut*, imposto*, "
    "impost*, *belasting*, porez*, davk*, podat*, dane z, danov*, impozit*, vergi*, *skatt*, adok, adobevetel*, "
    "pajak, налог*, подат*, مالیات*, الضرائب, *税*, verot, φορο*",
    "public_employment": "government employ*, public * employ*, public employ*, usgovt, emploi public, empleo publico",
    "public_spending": "government cons*, government exp*, government spend*, government share, government wage*, "
    "public cons*, public spend*, public exp*, consumption * public sector, gce, p3 s13, consommation publique, "
    "consommation des apu, consommation des administrations, depense* publique*, staatsverbrauch, staatskonsum*, "
    "staatsausgab*, konsumausgaben des staates, gasto publico, consumo publico, consumo de* gobierno, "
    "consumo do governo, spesa pubblica, consumi pubblici, overheidsconsumptie, drzavna potrosnja, javna potrosnja, "
    "rashod*, spozycie publiczne, wydatki, kamu harcama*, госрасход*, расходы бюджета, مصرف* دولت*, مخارج دولت*",
    "revenue": "receipts, revenue*, grecpt, recette*, *einnahme*, ingresos, receita*, entrate, prihod*, dochody",
    "hours": "hours, hoanbs, heure*, *stunden, arbeitsvolumen, horas, ore lavorate, uren, sati, godzin*, часов, ساعت*",
    "wages": "wage*, compensation, earnings, salar*, salaire*, remunera*, *lohn*, *entgelt*, retribuzion*, placa, "
    "place, wynagrodz*, mzd*, ucret*, d1, зарплат*, заработн*, دستمزد*",
    "employment": "employment, employed, employees, labo*r force, payems, jobs, emploi*, population active, "
    "erwerbstat*, beschaftig*, empleo, ocupados, emprego, occupati, zaposlen*, pracujac*, zatrudni*, zamestnan*, "
    "istihdam*, занят*, اشتغال, شاغل*, *就業*, *就业*",
    "electricity": "electri*, elektri*, elektry*, elettri*, eletri*, strom*, kwh, gwh, twh, электро*, برق, *电量*",
    "cash": "cash, currency, banknote*, notes and coin*, currsl, m0, billets, fiduciaire, bargeld*, efectivo, "
    "circulante, billetes, papel moeda, circolante, gotov*, gotowk*, obeziv*, numerar, nakit, dolasimdaki, наличн*, "
    "اسکناس, *現金*, *现金*",
    "narrow_money": "m1, m1sl, m1real, m1ns, narrow money, м1, پول",
    "broad_money": "m2, m2sl, m2real, m3, m4, money, masse monetaire, geldmenge*, monetari*, novcana masa, "
    "pieniadz*, para arzi, м2, денежн*, نقدینگی",
    "per_head": "per head, per capita, capita, par habitant, pro kopf, je einwohner, por habitante, pro capite, "
    "po stanovniku, na mieszkanca, kisi basi*, на душу, سرانه",
    "population": "population*, inhabitants, *bevolk*, einwohner*, poblacion, populac*, popolazione, stanovni*, "
    "ludnosc*, nufus*, населен*, جمعیت, *人口*",
    "consumption": "consump*, consommation*, *konsum*, privater verbrauch, consumo*, consumi, potrosnj*, spozyci*, "
    "spotreb*, tuketim*, pce, pcec*, p31*, потреблен*, مصرف*, *消費*, *消费*",
    "stock": "debt*, loan*, credit*, deposit*, reserves, assets, dette*, *schulden*, kredit*, deuda*, divida*, "
    "debito, dug, pricuv*, dlug*, долг*",
    "flow": "invest*, inwest*, capital formation, fbcf, export*, import*, izvoz*, uvoz*, value added, gva, "
    "valeur ajoutee, *wertschopfung*, valor agregado, valore aggiunto, sales, profit*, account balance, инвест*",
    "gdp": "gdp*, ngdp*, rgdp*, gross domestic prod*, b1gq, pib, produit interieur, producto interno, "
    "producto interior, produto interno, bip, bruttoinland*, pil, prodotto interno, bbp, binnenlands product, bdp, "
    "bruto domaci, pkb, produkt krajowy, hdp, hruby domaci, produs* intern, gsyh, gsyih, yurt ici hasila, bnp, bkt, "
    "pdb, ввп, валов* внутр*, αεπ, ناخالص داخل*, الناتج المحلي, *国内総生産*, *国内生产总值*",
    "income": "income*, revenu*, *einkommen*, renta, renda, reddito, dohod*, dochod*, expenditure*, spending, "
    "доход*, درآمد*",
}

QUALIFIERS = {
    "annual_rate": "saar, annual rate*, annuali*ed, annualise*, rythme annuel, jahresrate, anualizad*, annualizzat*, "
    "*年率*",
    "real": "real, reel*, reale*, reales, realn*, rgdp*, constant*, konstant*, costanti, chain*, volume*, volumen, "
    "preisbereinigt*, verkett*, encadenad*, encadead*, concatenat*, staln*, stal* cen*, cen* stal*, sabit, zincirl*, "
    "fasta priser, clv*, mktp kn, mktp kd, gdpc1, pcecc96, m1real, m2real, реальн*, постоянн*, сопоставим*, ثابت, "
    "حقیقی, واقعی, *実質*, *实际*, *不变价*",
    "nominal": "nominal*, nominaux, nominell*, ngdp, current, courant*, en valeur, jeweilig*, corriente*, corrente*, "
    "correnti, lopende, werkelijke, tekuc*, biezac*, bezn*, curente, cari, lopande, cp, текущ*, номинальн*, جاری, "
    "اسمی, *名目*, *名义*, *现价*",
    "rate": "%, percent*, per cent, pct, pc, rate, rates, ratio, share, growth, change on, yoy, qoq, g g, m m, y y, "
    "q q, r r, taux, part d*, *quote, *ionsrate, *tumsrate, *ersatz, zinssatz, anteil, prozent*, veranderung*, tasa, "
    "porcent*, taxa, tasso, percentual*, stopa, udio, udzial*, mira, rata, oran*, procent*, уровень, доля, ставка, "
    "темп*, نرخ, درصد, معدل, *率*",
    "index": "*index*, indice*, *indeks*, indic, wskaznik*, endeks*, индекс*, شاخص, *指数*",
    "count": "persons, people, number, personnes, nombre, personen, anzahl, personas, pessoas, persone, numero, "
    "broj, osob*, liczba, kisi, ths per, km2, tonnes, человек, численность, نفر, تعداد",
    "logarithm": "log, ln, dln, logarithm",
}

# These hold a word that would mislead: "current prices" is no price index, and "domestic currency" no cash.
_SET_PHRASES = (
    "current price*, constant * price*, constant price*, market price*, basic price*, previous year* price*, "
    "* year s prices, 19* prices, 20* prices, prices of, prix courant*, prix constant*, prix de l annee, "
    "prix du marche, prix chaine*, aux prix, *n preisen, marktpreis*, preisbereinigt*, a precios, "
    "precios corrientes, precios constantes, precios de, a precos, precos correntes, precos constantes, precos de, "
    "ai prezzi, a prezzi, prezzi correnti, prezzi costanti, lopende prijzen, werkelijke prijzen, constante prijzen, "
    "marktprijzen, tekuc* cijen*, staln* cijen*, trzisn* cijen*, cen* biezac*, cen* stal*, bezn* cen*, stal* cen*, "
    "preturi curente, preturi constante, cari fiyat*, sabit fiyat*, قیمت* جاری, قیمت* ثابت, قیمت* های, قیمت بازار, "
    "текущ* цен*, постоянн* цен*, domestic currency, national currency, local currency, annual rate*, jahresrate, "
    "*年率*, non profit, before tax*, after tax*, national accounts expenditure"
)

CURRENCIES = {
    "EUR": "eur, euro, euros, €, meur",
    "$": "usd, $, dollar*, dolar*",
    "GBP": "gbp, £, pounds",
    "JPY": "jpy, yen, *円*",
    "PLN": "pln, zl, zlot*",
    "HRK": "hrk, kuna",
    "RUB": "rub, руб*",
    "rials": "rial*, irr, ریال",
    "pesos": "peso*",
    "BRL": "brl, reais",
    "TRY": "tl, lira*",
    **{code: code.lower() for code in ("CHF", "CZK", "HUF", "RON", "SEK", "NOK", "DKK", "MXN", "CAD", "INR", "CNY")},
    "national currency": "lcu, national currency, domestic currency, local currency, mnac",
}
MULTIPLES = {
    "bn": "bn, billion*, milliard*, mrd, mld, mlrd, mds, md, milijard*, miliard*, miles de millones, mil millones, "
    "bilhoes, milyar, млрд, میلیارد",
    "m": "million*, mn, mio, mil, mill, mln, millones, milhoes, milion*, milijun*, miljoen, milyon, meur, mnac, "
    "10 6, млн, میلیون",
    "thousand": "thousand*, ths, 1 000, 1000, millier*, tausend, tsd, miles, migliaia, tis, tisuc*, tys, тыс*, هزار",
}

_SAME_LETTERS = str.maketrans("łđıøيك\u200c", "ldioیک ")
_WORD = re.compile(r"[^\W_]+|[%€$£]")
_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")


def words_of(label: str) -> str:
    """In lower case and without accents or punctuation, with a space on each side of every word."""
    words = f" {' '.join(_WORD.findall(_plain(_HUMP.sub(' ', label))))} "
    return words.replace(" euro area ", " ").replace(" zone euro ", " ")  # a place, not a currency


def _plain(text: str) -> str:
    return without_accents(text.casefold()).translate(_SAME_LETTERS)


def found(terms: str, words: str) -> str:
    """The words of `words_of` that match one of the terms; empty if none does."""
    for core, pattern in _patterns(terms):
        if core in words and (match := re.search(pattern, words)):
            return match[0].strip()
    return ""


def without_set_phrases(words: str) -> str:
    for core, pattern in _patterns(_SET_PHRASES):
        if core in words:
            words = re.sub(pattern, " ", words)
    return words


@cache
def _patterns(terms: str) -> list[tuple[str, str]]:
    """For each term, its longest fixed part and its pattern. Compiling them all would slow the first chart."""
    pieces = (f" {term} ".split("*") for term in _plain(terms).split(", "))
    return [(max(parts, key=len), r"\S*".join(map(re.escape, parts))) for parts in pieces]
