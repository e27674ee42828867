"""One synthetic fleet, exported as several systems and planners would."""

import random
from dataclasses import dataclass
from datetime import date, timedelta

from tests.study.studies import as_csv, write_workbook


@dataclass(frozen=True)
class Asset:
    number: int
    is_breaker: bool
    installed: date
    retired: date | None
    failures: tuple[date, ...]
    wear: int  # 1 as new to 5

    @property
    def inspected(self):
        return date(2015, 3, 1) + timedelta(days=self.number)


def _fleet():
    draw, assets = random.Random(1), []
    for number in range(1, 121):
        installed = date(1960, 1, 1) + timedelta(days=draw.randrange(18_000))
        failures = [date(2016, 1, 10) + timedelta(days=28 * number + 2)] * (number % 2)
        retired = failures[0] + timedelta(days=9) if number % 10 == 1 else None
        wear = min(5, max(1, round((2010 - installed.year) / 12 + 1 + draw.gauss(0, 0.5))))
        assets.append(Asset(number, number % 3 > 0, installed, retired, tuple(failures), wear))
    return assets


FLEET = _fleet()
FAILED = [(asset, day) for asset in FLEET for day in asset.failures]


def _day(day, form="%d.%m.%Y"):
    return day.strftime(form) if day else ""


def _write(folder, name, rows, delimiter=",", encoding="utf-8"):
    (folder / name).write_text(as_csv(rows, delimiter), encoding=encoding)


def maximo(folder):
    """Each asset number is used at two sites."""

    def key(a):
        return [1000 + (a.number + 1) // 2, "NS"[a.number % 2]]

    def day(when):
        return _day(when, "%m/%d/%Y 8:00 AM")

    assets = [
        ["ASSETNUM", "SITEID", "PARENT", "ASSETTYPE", "INSTALLDATE", "STATUS", "STATUSDATE", "PURCHASEPRICE"]
    ]
    assets += [["SUB1", "N", "", "SUBSTATION", "", "OPERATING", "", 0]]
    for a in FLEET:
        status = "DECOMMISSIONED" if a.retired else "OPERATING"
        kind = "BKR" if a.is_breaker else "XFMR"
        assets.append(
            [*key(a), "SUB1", kind, day(a.installed), status, day(a.retired or date(2014, 1, 1)), 9]
        )
    orders = [
        [
            "WONUM",
            "ASSETNUM",
            "SITEID",
            "WORKTYPE",
            "STATUS",
            "REPORTDATE",
            "ACTLABCOST",
            "ACTMATCOST",
            "ORIGRECORDID",
        ]
    ]
    for n, (a, when) in enumerate(FAILED):
        orders.append([f"E{n}", *key(a), "EM", "CLOSE", day(when), 100, 20, ""])
        orders.append([f"C{n}", *key(a), "CM", "COMP", day(when + timedelta(days=5)), 300, 0, f"E{n}"])
        orders.append([f"P{n}", *key(a), "PM", "CLOSE", day(a.inspected), 10, 0, ""])
    orders.append(["X1", *key(FLEET[1]), "EM", "CAN", day(date(2020, 5, 20)), 0, 0, ""])
    orders.append(["O1", *key(FLEET[1]), "OVERHAUL", "CLOSE", day(date(2019, 5, 20)), 5000, 0, ""])
    readings = [["ASSETNUM", "SITEID", "METERNAME", "READING", "READINGDATE"]]
    for a in FLEET:
        readings += [
            [*key(a), name, value, day(a.inspected)] for name, value in (("COND", a.wear), ("OPS", 3))
        ]
    for name, rows in (("ASSET", assets), ("WORKORDER", orders), ("METERREADING", readings)):
        _write(folder, f"{name}.csv", rows)


def _sap(folder, equipment, notifications, orders, documents, words):
    installed, deleted, condition = words
    rows = [equipment.split("|")]
    for a in FLEET:
        kind = "LS" if a.is_breaker else "TRAFO"
        status = f"{installed} {deleted}" if a.retired else installed
        rows.append(
            [
                f"{a.number + 10**7:018}",
                "Typ 3AP",
                f"UW-{a.number % 7}",
                kind,
                "E",
                _day(a.installed),
                a.installed.year - 1,
                status,
                _day(a.retired),
                "ABB",
            ]
        )
    _write(folder, "IH08.txt", rows, "\t", "utf-16")
    rows = [notifications.split("|")]
    work = [orders.split("|")]
    for n, (a, when) in enumerate(FAILED):
        rows.append(
            [
                300_000 + n,
                "M2",
                _day(when + timedelta(days=1)),
                a.number + 10**7,
                "X",
                _day(when),
                "2,50",
                400_000 + n,
            ]
        )
        rows.append([310_000 + n, "M1", _day(a.inspected), a.number + 10**7, "", "", "0,00", ""])
        work.append([400_000 + n, "PM01", a.number + 10**7, _day(when), _day(when), "1.250,00", "EUR"])
        work.append(
            [410_000 + n, "PM02", a.number + 10**7, _day(a.inspected), _day(a.inspected), "90,00", "EUR"]
        )
    _write(folder, "IW28.csv", rows, ";")
    _write(folder, "IW38.csv", work, ";")
    rows = [documents.split("|")]
    for a in FLEET:
        rows.append(
            [a.number, 70_000 + a.number, a.number + 10**7, _day(a.inspected), condition, f"{a.wear},0"]
        )
        rows.append([500 + a.number, 80_000 + a.number, a.number + 10**7, _day(a.inspected), "SF6", "6,1"])
    _write(folder, "IK17.csv", rows, ";")


def sap_fields(folder):
    _sap(
        folder,
        "EQUNR|EQKTX|TPLNR|EQART|EQTYP|INBDT|BAUJJ|STTXT|Retired on|HERST",
        "QMNUM|QMART|QMDAT|EQUNR|MSAUS|AUSVN|AUSZT|AUFNR",
        "AUFNR|AUART|EQUNR|GSTRP|GETRI|GKSTI|WAERS",
        "MDOCM|POINT|EQUNR|IDATE|PSORT|READG",
        ("INST", "DLFL", "CONDITION"),
    )


def sap_english(folder):
    _sap(
        folder,
        "Equipment|Description|Functional Loc.|Object type|EquipCategory|Start-up date|"
        "ConstructYear|System status|Deactivation date|Manufacturer",
        "Notification|Notifictn type|Notif.date|Equipment|Breakdown|Malfunct. start|Breakdown dur.|Order",
        "Order|Order Type|Equipment|Bas. start date|Actual finish|Total act.costs|Currency",
        "MeasDocument|Measuring point|Equipment|Date|Description|Meas/TotCtrRdg",
        ("INST", "DLFL", "Condition grade"),
    )


def sap_german(folder):
    _sap(
        folder,
        "Equipment|Bezeichnung|Techn. Platz|Objektart|Equipmenttyp|In Betrieb ab|"
        "Baujahr|Systemstatus|Außerbetriebnahme|Hersteller",
        "Meldung|Meldungsart|Meldungsdatum|Equipment|Ausfall|Störungsbeginn|Ausfalldauer|Auftrag",
        "Auftrag|Auftragsart|Equipment|Eckstarttermin|Istende|Gesamtkosten Ist|Währung",
        "Messbeleg|Messpunkt|Equipment|Datum|Messposition|Messwert",
        ("EGEB", "LÖVM", "Zustandsnote"),
    )


def _by_hand(folder, names, headers, words, scores):
    breaker, transformer, working, gone, replaced, repaired = words.split("|")
    register, log, visits = ([header.split("|")] for header in headers)
    for a in FLEET:
        kind = breaker if a.is_breaker else transformer
        register.append(
            [
                f"A-{a.number}",
                kind,
                _day(a.installed, "%d/%m/%Y"),
                gone if a.retired else working,
                _day(a.retired, "%d/%m/%Y"),
                20,
                "1 200,50 €",
            ]
        )
        visits.append([_day(a.inspected, "%d/%m/%Y"), f"A-{a.number}", scores[a.wear - 1], "JM"])
    for n, (a, when) in enumerate(FAILED):
        log.append([n, f"A-{a.number}", _day(when, "%d/%m/%Y"), replaced if a.retired else repaired, "1,5"])
    for name, rows in zip(names.split("|"), (register, log, visits), strict=True):
        _write(folder, f"{name}.csv", rows, ";")


def french(folder):
    headers = (
        "Repère|Famille d'ouvrage|Date de mise en service|État|Date de dépose|Tension (kV)|Coût de remplacement",
        "N°|Ouvrage|Date de l'incident|Suite donnée|Durée de coupure (h)",
        "Date de visite|Ouvrage|État|Agent",
    )
    words = "Disjoncteur|Transformateur|En service|Déposé|Remplacé|Réparé"
    _by_hand(
        folder,
        "Patrimoine|Incidents|Visites",
        headers,
        words,
        ["Très bon", "Bon", "Moyen", "Mauvais", "Très mauvais"],
    )


def spanish(folder):
    headers = (
        "Código|Tipo de equipo|Fecha de puesta en servicio|Estado|Fecha de baja|Tensión|Coste de reposición",
        "Nº|Código equipo|Fecha|Solución|Duración (h)",
        "Fecha|Código equipo|Índice de salud|Técnico",
    )
    words = "Interruptor|Transformador|En servicio|Baja|Sustituido|Reparado"
    _by_hand(folder, "Inventario|Averías|Inspecciones", headers, words, [100, 75, 50, 25, 0])


def german(folder):
    headers = (
        "Betriebsmittel-Nr.|Anlagenart|Inbetriebnahme|Status|Stilllegungsdatum|Spannung|Wiederbeschaffungswert",
        "Lfd. Nr.|Betriebsmittel|Datum|Maßnahme|Dauer [h]",
        "Prüfdatum|Betriebsmittel|Zustand|Prüfer",
    )
    words = "Leistungsschalter|Trafo|in Betrieb|stillgelegt|Austausch|Reparatur"
    _by_hand(folder, "Bestand|Störungen|Begehungen", headers, words, "ABCDE")


def gis(folder):
    """Row numbers join by chance, and the log comes in yearly files."""
    rows = [
        [
            "OBJECTID",
            "FACILITYID",
            "SUBTYPECD",
            "INSTALLATIONDATE",
            "LIFECYCLESTATUS",
            "DATERETIRED",
            "HI",
            "INSP_DATE",
            "last_edited_date",
            "GlobalID",
        ]
    ]
    for a in FLEET:
        kind, status = ("Breaker" if a.is_breaker else "Transformer"), ("Removed" if a.retired else "Active")
        rows.append(
            [
                a.number,
                5000 + a.number,
                kind,
                a.installed,
                status,
                a.retired,
                125 - 25 * a.wear,
                a.inspected,
                "2025-03-01",
                f"{{a{a.number}f}}",
            ]
        )
    _write(folder, "Devices.csv", rows)
    for year in {when.year for _, when in FAILED}:
        rows = [["OBJECTID", "DEVICE_ID", "OUTAGE_START", "OUTAGE_TYPE", "CAUSE"]]
        rows += [
            [a.number + 1, 5000 + a.number, when, "Forced", "Wear"] for a, when in FAILED if when.year == year
        ]
        _write(folder, f"oms_{year}.csv", [*rows, [1, 5002, date(year, 2, 1), "Planned", ""]])


def workbook(folder):
    """A sheet for each class, each with its own scale."""
    breakers, transformers = ([a for a in FLEET if a.is_breaker == wanted] for wanted in (True, False))
    words = ["Very good", "Good", "Fair", "Poor", "Reject"]
    sheets = {
        "Read me": [["Kept by the planning office"]],
        "Breakers": [["Breaker list"], [], ["Breaker #", "Type", "In service", "Removed"]]
        + [[f"B{a.number}", "SF6" if a.number % 2 else "Oil", a.installed, a.retired] for a in breakers]
        + [["Total", len(breakers)]],
        "Transformers": [["Unit", "Commissioned", "Retired", "Rating"]]
        + [[f"T{a.number}", a.installed, a.retired, 25] for a in transformers],
        "Breaker condition": [["Breaker #", 2012, 2015]]
        + [[f"B{a.number}", None, words[a.wear - 1]] for a in breakers[1:]]
        + [[f"B{a.number}", words[a.wear - 1], None] for a in breakers[:1]],
        "Tx checks": [["Checklist (5 = as new, 1 = very poor)"], ["Unit", "Date", "Tank", "Bushings"]]
        + [[f"T{a.number}", a.inspected, 6 - a.wear, 6 - a.wear] for a in transformers],
        "DGA": [["Unit", "Sampled", "H2", "CH4"]]
        + [[f"T{a.number}", a.inspected, 5, 3] for a in transformers],
        "Trouble log": [["When", "What", "Cause"]]
        + [[when, f"{'TB'[a.is_breaker]}{a.number}", "Wear"] for a, when in FAILED],
    }
    write_workbook(folder / "Fleet.xlsx", sheets)


EXPORTS = (maximo, sap_fields, sap_english, sap_german, french, spanish, german, gis, workbook)
